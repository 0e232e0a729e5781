namespace Cake.ExecBundle.Loader.Layout;

/// <summary>Lays the folders of <c>EXECBUNDLE_PATH</c> over the packed files.</summary>
internal static class Overlay
{
    public static void Apply(AppFiles files, IEnumerable<string> firstOnTop, string cacheRoot)
    {
        foreach (var folder in firstOnTop.Reverse())
        {
            foreach (var file in Read(folder, cacheRoot))
            {
                var clash = EntryPath.FileAbove(file.Path, path => files.Find(path) is not null)
                    ?? (files.Find(file.Path) is null && files.All.Any(other => other.Path.StartsWith(file.Path + "/", StringComparison.OrdinalIgnoreCase)) ? file.Path : null);
                if (clash is not null)
                {
                    throw new BundleException(RunProblem.BadOverlay, $"The overlay '{folder}' cannot be used: '{clash}' is a file on one side and a folder on the other. Rename it.");
                }

                files.Put(file);
                if (file.Facts.Kind != FileKind.Data && files.IsBesideMain(file))
                {
                    files.PlatformCopies(file.Name).ForEach(copy => files.Put(file with { Path = copy.Path }));
                }
            }
        }
    }

    public static void RequireProvided(AppFiles files)
    {
        var missing = files.Manifest.Provided.Where(name => files.BesideMain(name) is null).ToList();
        if (missing.Count > 0)
        {
            throw new BundleException(
                RunProblem.ProvidedMissing,
                $"This bundle was packed without {string.Join(", ", missing)}. Set EXECBUNDLE_PATH to a folder that has {files.Manifest.MainFolder}{missing[0]}.");
        }
    }

    public static BundleException Changed(string path) =>
        new(RunProblem.BadOverlay, $"The overlay's file '{path}' changed while the application was using it. Start again.");

    private static List<AppFile> Read(string folder, string cacheRoot)
    {
        try
        {
            return [.. FolderWalker.Walk(folder, skipFolder: cacheRoot).Where(item => !item.IsEmptyFolder).Select(item => Describe(folder, item))];
        }
        catch (Exception exception) when (BundleException.IsFileFault(exception))
        {
            throw new BundleException(RunProblem.BadOverlay, $"Cannot read the overlay '{folder}': {exception.Message} Correct EXECBUNDLE_PATH, which lists folders.", exception);
        }
    }

    private static AppFile Describe(string folder, FolderWalker.Item item)
    {
        if ((EntryPath.Fault(item.Path) ?? (OperatingSystem.IsWindows() || Posix.Status(item.RealPath).IsRegularFile ? null : "is not a regular file")) is { } fault)
        {
            throw new BundleException(RunProblem.BadOverlay, $"The overlay '{folder}' cannot be used: '{EntryPath.Printable(item.Path)}' {fault}. Remove it.");
        }

        using var content = File.OpenRead(item.RealPath);
        var binary = BinaryHeader.Read(content);
        content.Position = 0;
        var facts = new ManifestFile(item.Path, content.Length, BundleFormat.Sha256(content))
        {
            Kind = binary.Kind,
            Needs = binary.Needs,
            IsExecutable = !OperatingSystem.IsWindows() && File.GetUnixFileMode(item.RealPath).HasFlag(UnixFileMode.UserExecute),
        };
        return new AppFile(item.Path, facts, item.RealPath, () => new CheckedStream(File.OpenRead(item.RealPath), facts.Size, facts.Sha256, _ => Changed(item.RealPath)));
    }
}
