Console.WriteLine($"Hello from {Environment.GetEnvironmentVariable("EXECBUNDLE_FILE") ?? "a folder"}!");
