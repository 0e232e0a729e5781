using System.Collections;
using Cake.Core.IO;

namespace Cake.ExecBundle;

/// <summary>Files on disk, each with its place in the application's folder or in a distribution.</summary>
/// <example>
/// <code>
/// Files = { "LICENSE", { "deploy/migrate.sh", "scripts/migrate.sh" }, { "docs", "help" } }
/// </code>
/// </example>
public sealed class BundleFiles : IEnumerable<FilePath>
{
    private readonly List<(FilePath Source, string? Target)> files = [];

    internal IReadOnlyList<(FilePath Source, string? Target)> WithTargets => files;

    /// <summary>Adds a file, or a folder with all that is in it, under its own name.</summary>
    /// <param name="source">The file or folder.</param>
    public void Add(FilePath source) => Add(source, null);

    /// <summary>Adds a file, or a folder with all that is in it.</summary>
    /// <param name="source">The file or folder.</param>
    /// <param name="target">Its path there. With a slash at the end, a file keeps its name.</param>
    public void Add(FilePath source, string? target)
    {
        ArgumentNullException.ThrowIfNull(source);
        files.Add((source, target));
    }

    /// <summary>Lists the files and folders on disk.</summary>
    /// <returns>The sources, without their targets.</returns>
    public IEnumerator<FilePath> GetEnumerator() => files.Select(file => file.Source).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
