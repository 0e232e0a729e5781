Console.WriteLine(Host.CreateApplicationBuilder(args).Configuration["Greeting"] ?? "unset");
