using System.Security.Cryptography;

namespace Cake.ExecBundle.Loader.Format;

/// <summary>The names and limits of docs/format.md.</summary>
internal static class BundleFormat
{
    public const int Version = 1;

    public const string ManifestEntry = "META-INF/manifest.json";
    public const string SbomEntry = "META-INF/sbom.cdx.json";
    public const string LoaderName = "Cake.ExecBundle.Loader";
    public const string LoaderFile = LoaderName + ".dll";
    public const string LoaderEntry = "loader/" + LoaderFile;
    public const string LoaderConfigEntry = "loader/" + LoaderName + ".runtimeconfig.json";
    public const string AppPrefix = "app/";
    public const string PlatformPrefix = "platform/";
    public const string HostPrefix = "host/";

    public const int IdLength = 32;

    public const int MostEntries = 500_000;
    public const int MostDirectoryBytes = 128 << 20;
    public const int MostPathLength = 1024;
    public const int MostJsonBytes = 64 << 20;
    public const long MostUnpackedBytes = 64L << 30;

    /// <summary>Past this size, a bundle may unpack to no more than <see cref="MostExpansion"/> times its own.</summary>
    public const long FreelyUnpackedBytes = 256L << 20;
    public const int MostExpansion = 300;

    public static bool IsId(string text) => text.Length == IdLength && text.All(char.IsAsciiHexDigitLower);

    public static string IdOf(ReadOnlySpan<byte> manifest) => Sha256(manifest)[..IdLength];

    public static string Sha256(ReadOnlySpan<byte> bytes) => Hex(SHA256.HashData(bytes));

    public static string Sha256(Stream stream) => Hex(SHA256.HashData(stream));

    public static string Sha256OfFile(string path)
    {
        using var file = File.OpenRead(path);
        return Sha256(file);
    }

    public static string Hex(byte[] bytes) => Convert.ToHexString(bytes).ToLowerInvariant();

    /// <summary>A manifest is read into memory, so its size is bounded by what the archive's own directory can justify.</summary>
    public static long MostManifestBytes(int entries, long directoryBytes) => (4L << 20) + (entries * 256L) + (directoryBytes * 3);
}
