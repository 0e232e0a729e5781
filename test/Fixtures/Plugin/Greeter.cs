namespace Plugin;

public sealed class Greeter
{
    public static void Main() => Console.WriteLine("plugin main");

    public override string ToString() => "plugin loaded";
}
