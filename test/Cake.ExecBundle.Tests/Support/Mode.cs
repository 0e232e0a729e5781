namespace Cake.ExecBundle.Tests.Support;

/// <summary>The ways in which a bundle can start. One suite of behaviour runs against all of them.</summary>
internal enum Mode
{
    Cache,
    Memory,
    NativeCache,
    NativeMemory,
}

internal static class Modes
{
    public static bool IsNative(this Mode mode) => mode is Mode.NativeCache or Mode.NativeMemory;

    public static void Apply(this Mode mode, ExecBundleSettings settings)
    {
        settings.LoadMode = mode is Mode.Memory or Mode.NativeMemory ? LoadMode.Memory : LoadMode.Cache;
        if (mode.IsNative())
        {
            Needs.LinuxX64();
            settings.Head = BundleHead.Native;
            settings.Runtimes = ["linux-x64"];
        }
    }
}
