using Microsoft.AspNetCore.Mvc;

namespace Site;

public sealed class OwnController : ControllerBase
{
    [HttpGet("/own")]
    public IActionResult Get() => Content("own controller");
}
