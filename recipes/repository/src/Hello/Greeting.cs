namespace Hello;

public static class Greeting
{
    public static string For(string[] names) => $"Hello, {string.Join(" and ", names)}!";
}
