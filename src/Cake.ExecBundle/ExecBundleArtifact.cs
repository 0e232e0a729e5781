using Cake.Core.IO;

namespace Cake.ExecBundle;

/// <summary>A file that was written: a bundle, a sidecar script or a distribution.</summary>
public sealed class ExecBundleArtifact
{
    internal ExecBundleArtifact(FilePath path, string name, string version, string classifier, string? runtime, long size, string sha256)
    {
        Path = path;
        Name = name;
        Version = version;
        Classifier = classifier;
        Runtime = runtime;
        Size = size;
        Sha256 = sha256;
    }

    /// <summary>The absolute path.</summary>
    public FilePath Path { get; }

    /// <summary>The application's name.</summary>
    public string Name { get; }

    /// <summary>The application's version.</summary>
    public string Version { get; }

    /// <summary>What tells it from other bundles of the application.</summary>
    public string Classifier { get; }

    /// <summary>The runtime identifier of a native head; null for a portable file.</summary>
    public string? Runtime { get; }

    /// <summary>In bytes.</summary>
    public long Size { get; }

    /// <summary>In lower-case hexadecimal.</summary>
    public string Sha256 { get; }
}
