namespace Cake.ExecBundle.Loader.Layout;

/// <summary>
/// The application's files on one platform. Layers cover each other in this order, the last on top:
/// <c>app/</c>, <c>platform/</c> from the most general identifier to the most exact, the overlays from last to first.
/// </summary>
internal sealed class AppFiles
{
    private readonly Dictionary<string, AppFile> files = new(StringComparer.OrdinalIgnoreCase);

    public AppFiles(Manifest manifest, Func<ManifestFile, Stream> open, string runtime)
    {
        Manifest = manifest;
        Runtime = runtime;
        var prefixes = Platform.Fallbacks(runtime).Select(id => $"{BundleFormat.PlatformPrefix}{id}/").Reverse().Prepend(BundleFormat.AppPrefix);
        foreach (var prefix in prefixes)
        {
            foreach (var file in manifest.Files.Where(file => file.Path.StartsWith(prefix, StringComparison.Ordinal)))
            {
                Put(new AppFile(file.Path[prefix.Length..], file, file.Path, () => open(file)));
            }
        }
    }

    public Manifest Manifest { get; }

    public string Runtime { get; }

    public IReadOnlyCollection<AppFile> All => files.Values;

    public IEnumerable<string> EmptyFolders =>
        Manifest.Directories.Where(folder => folder.StartsWith(BundleFormat.AppPrefix, StringComparison.Ordinal)).Select(folder => folder[BundleFormat.AppPrefix.Length..]);

    public AppFile? Find(string path) => files.GetValueOrDefault(path);

    public AppFile? BesideMain(string name) => Find(Manifest.MainFolder + name);

    public bool IsBesideMain(AppFile file) => EntryPath.Folder(file.Path).Equals(Manifest.MainFolder, StringComparison.OrdinalIgnoreCase);

    /// <summary>Adds a file, or replaces one and keeps its spelling.</summary>
    public void Put(AppFile file) => files[file.Path] = files.TryGetValue(file.Path, out var covered) ? file with { Path = covered.Path } : file;

    /// <summary>The copies of a library under <c>runtimes/</c>, which the host prefers to one beside the main assembly.</summary>
    public List<AppFile> PlatformCopies(string name) => [.. All.Where(file =>
        file.Path.StartsWith(Manifest.MainFolder + "runtimes/", StringComparison.OrdinalIgnoreCase)
        && file.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
        && Platform.OfAsset(file.Path) is { } platform
        && Platform.Fallbacks(Runtime).Contains(platform))];
}
