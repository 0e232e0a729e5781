namespace Cake.ExecBundle.Core;

/// <summary>A file that was written, with the coordinates of the bundle that it is or belongs to.</summary>
internal sealed record PackedFile(string Path, bool IsSidecar, string Name, string Version, string Classifier, string? Runtime, long Size, string Sha256)
{
    /// <summary>The bundle's id: the same for the same files and settings, even when an ECDSA signature makes the bytes differ.</summary>
    public required string BundleId { get; init; }
}
