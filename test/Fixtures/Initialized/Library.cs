using System.Runtime.CompilerServices;

namespace Initialized;

public static class Library
{
    public static string Work() => Inner.Work();

    [ModuleInitializer]
    internal static void Announce() => Console.WriteLine("initializer");

    private static class Inner
    {
        public static string Work() => "worked";
    }
}
