Console.WriteLine(Hello.Greeting.For(args));
