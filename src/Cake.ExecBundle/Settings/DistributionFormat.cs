namespace Cake.ExecBundle;

/// <summary>The kind of archive that a distribution is. Both keep the execute bit.</summary>
public enum DistributionFormat
{
    /// <summary>A <c>.tar.gz</c>.</summary>
    TarGz,

    /// <summary>A <c>.zip</c>.</summary>
    Zip,
}
