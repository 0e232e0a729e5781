using System.Runtime.InteropServices;

namespace Cake.ExecBundle.Loader.Platforms;

/// <summary>Runtime identifiers as the .NET host uses them since version 8: portable ones, with fixed fallbacks.</summary>
internal static class Platform
{
    private static readonly string[] Systems = ["linux", "linux-musl", "linux-bionic", "osx", "win", "freebsd"];
    private static readonly string[] Processors = ["x64", "x86", "arm", "arm64", "armv6", "ppc64le", "s390x", "riscv64", "loongarch64"];
    private static readonly Lazy<string?> Linker = new(FindLinker);

    public static StringComparison PathComparison => OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;

    /// <summary>Worked out here because a distribution's own build of .NET reports, say, <c>ubuntu.24.04-x64</c>.</summary>
    public static string Current =>
        (OperatingSystem.IsWindows() ? "win"
            : OperatingSystem.IsMacOS() ? "osx"
            : OperatingSystem.IsFreeBSD() ? "freebsd"
            : DynamicLinker?.Contains("ld-musl", StringComparison.Ordinal) == true ? "linux-musl"
            : "linux")
        + "-" + RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant();

    /// <summary>This process's dynamic linker on Linux. Its name tells the processor and the C library.</summary>
    public static string? DynamicLinker => Linker.Value;

    public static bool IsPortable(string runtime) => Systems.Contains(SystemOf(runtime)) && Processors.Contains(ProcessorOf(runtime));

    public static string SystemOf(string runtime) => runtime[..Math.Max(0, runtime.LastIndexOf('-'))];

    public static string ProcessorOf(string runtime) => runtime[(runtime.LastIndexOf('-') + 1)..];

    public static bool IsLinux(string runtime) => runtime.StartsWith("linux", StringComparison.Ordinal);

    public static bool IsWindows(string runtime) => runtime.StartsWith("win", StringComparison.Ordinal);

    /// <summary>The identifiers whose assets serve the platform, best first.</summary>
    public static List<string> Fallbacks(string runtime)
    {
        var processor = ProcessorOf(runtime);
        List<string> chain = [runtime, SystemOf(runtime)];
        if (IsLinux(runtime) && chain[1] != "linux")
        {
            chain.AddRange([$"linux-{processor}", "linux"]);
        }

        if (!IsWindows(runtime))
        {
            chain.AddRange([$"unix-{processor}", "unix"]);
        }

        chain.Add("any");
        return chain;
    }

    /// <summary>The platform in a path such as <c>runtimes/unix/lib/net8.0/A.dll</c>; null for a file that serves all.</summary>
    public static string? OfAsset(string path)
    {
        var parts = path.Split('/');
        var at = Array.FindIndex(parts, part => part.Equals("runtimes", StringComparison.OrdinalIgnoreCase));
        return at >= 0 && at + 3 < parts.Length && parts[at + 2].ToLowerInvariant() is "lib" or "native" or "nativeassets" ? parts[at + 1].ToLowerInvariant() : null;
    }

    /// <summary>Whether every shell can carry an environment variable of this name.</summary>
    public static bool IsVariableName(string name) =>
        name.Length > 0 && !char.IsAsciiDigit(name[0]) && name.All(letter => letter == '_' || char.IsAsciiLetterOrDigit(letter));

    private static string? FindLinker() => !OperatingSystem.IsLinux() ? null : File.ReadLines("/proc/self/maps")
        .Where(line => line.Contains("/ld-", StringComparison.Ordinal) && line.Contains(".so", StringComparison.Ordinal))
        .Select(line => line[line.IndexOf('/', StringComparison.Ordinal)..])
        .FirstOrDefault(path => Path.GetFileName(path).StartsWith("ld-", StringComparison.Ordinal));
}
