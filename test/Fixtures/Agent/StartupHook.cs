using System.Reflection;

internal static class StartupHook
{
    public static void Initialize()
    {
        Console.WriteLine($"agent before {Assembly.GetEntryAssembly().GetName().Name}");
        if (Environment.GetEnvironmentVariable("AGENT_GREETS") is not null)
        {
            Greet();
        }
    }

    // A method of its own, so that the agent needs its dependency only when asked.
    private static void Greet() => Console.WriteLine(new Plugin.Greeter());
}
