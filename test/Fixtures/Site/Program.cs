var builder = WebApplication.CreateBuilder(args);
builder.Logging.ClearProviders();
builder.Services.AddControllers();
builder.Services.AddRazorPages();

var app = builder.Build();
app.UseStaticFiles();
app.MapStaticAssets();
app.MapControllers();
app.MapRazorPages();
app.MapGet("/setting/{name}", (string name) => app.Configuration[name] ?? "unset");
app.Lifetime.ApplicationStarted.Register(() => Console.WriteLine(app.Urls.First()));
app.Run();
