using System.Reflection;

internal static class StartupHook
{
    public static void Initialize() => Console.WriteLine($"agent before {Assembly.GetEntryAssembly().GetName().Name}");
}
