using Microsoft.AspNetCore.Mvc;

namespace SiteLibrary;

public sealed class LibraryController : ControllerBase
{
    [HttpGet("/library")]
    public IActionResult Get() => Content("library controller");
}
