var site = WebApplication.Create(args);
site.UseStaticFiles();
site.MapGet("/", (IConfiguration configuration) => configuration["Greeting"]);
site.Run();
