using System.Collections;
using Cake.Core.IO;

namespace Cake.ExecBundle;

/// <summary>Files on disk, each with its place in the application's folder.</summary>
/// <example>
/// <code>
/// Files = { "LICENSE", { "deploy/migrate.sh", "scripts/migrate.sh" }, { "docs", "help" } }
/// </code>
/// </example>
public sealed class BundleFiles : IEnumerable<KeyValuePair<FilePath, string?>>
{
    private readonly List<KeyValuePair<FilePath, string?>> files = [];

    /// <summary>Adds a file, or a folder with all that is in it, under its own name.</summary>
    /// <param name="source">The file or folder.</param>
    public void Add(FilePath source) => Add(source, null);

    /// <summary>Adds a file, or a folder with all that is in it.</summary>
    /// <param name="source">The file or folder.</param>
    /// <param name="target">Its path in the application's folder. With a slash at the end, a file keeps its name.</param>
    public void Add(FilePath source, string? target)
    {
        ArgumentNullException.ThrowIfNull(source);
        files.Add(new(source, target));
    }

    /// <inheritdoc/>
    public IEnumerator<KeyValuePair<FilePath, string?>> GetEnumerator() => files.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
