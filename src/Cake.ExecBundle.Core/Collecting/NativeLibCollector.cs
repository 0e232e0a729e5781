namespace Cake.ExecBundle.Core.Collecting;

/// <summary>Adds native libraries as <c>platform/RID/NAME</c>, from where the loader lays the right ones beside the main assembly.</summary>
internal static class NativeLibCollector
{
    public static void Add(EntrySet entries, NativeLibsPlan plan, string mainFolder, string? outputDirectory, PackLog log)
    {
        if (plan.Runtime is not null)
        {
            PlanCheck.CheckRuntime("NativeLibs.Runtime", plan.Runtime);
        }

        if (!Directory.Exists(plan.Directory))
        {
            throw new BundleException(PackProblem.InputMissing, $"NativeLibs.Directory '{plan.Directory}' does not exist. Build the libraries first, or correct the path.");
        }

        var (includes, excludes) = (new Globs("NativeLibs.Includes", plan.Includes), new Globs("NativeLibs.Excludes", plan.Excludes));
        var libraries = InputCollector.Walk(plan.Directory, excludes.Match, outputDirectory)
            .Where(item => !item.IsEmptyFolder)
            .Select(item => PackEntry.FromDisk(item.Path, item.RealPath, Path.Join(plan.Directory, item.Path)))
            .Where(entry => (entry.File.Kind == FileKind.Native || (entry.File.Kind == FileKind.Data && IsNamedAsLibrary(entry.Name))) && (includes.IsEmpty || includes.Match(entry.Path)))
            .ToList();
        excludes.RequireEachMatched($"file in '{plan.Directory}'");
        includes.RequireEachMatched($"native library in '{plan.Directory}'");
        if (libraries.Count == 0)
        {
            throw new BundleException(PackProblem.NothingMatched, $"NativeLibs.Directory '{plan.Directory}' holds no shared library. Build the libraries first, or correct the path.");
        }

        foreach (var library in libraries)
        {
            var runtimes = plan.Runtime is null ? library.Header!.Runtimes : [plan.Runtime];
            if (runtimes.Count == 0)
            {
                throw new BundleException(
                    PackProblem.UnknownPlatform,
                    $"'{library.Origin}' has no ELF, PE or Mach-O header that names a platform of .NET. Exclude it, or set NativeLibs.Runtime.");
            }

            foreach (var runtime in runtimes)
            {
                var file = library.File with { Path = $"{BundleFormat.PlatformPrefix}{runtime}/{mainFolder}{library.Name}", Kind = FileKind.Native };
                Place(entries, library with { File = file }, runtime, mainFolder);
            }

            log.Inform($"NativeLibs: '{library.Path}' for {string.Join(", ", runtimes)}.");
        }
    }

    private static void Place(EntrySet entries, PackEntry library, string runtime, string mainFolder)
    {
        if ((entries.InApp(mainFolder + library.Name) ?? entries.InApp($"{mainFolder}runtimes/{runtime}/native/{library.Name}")) is { } rival)
        {
            throw EntrySet.Collision(rival, library);
        }

        // Embedding what the bundle already has changes nothing.
        if (entries.Find(library.Path) is not { DiskPath: null } packed || packed.File.Sha256 != BundleFormat.Sha256OfFile(library.DiskPath!))
        {
            entries.Add(library);
        }
    }

    private static bool IsNamedAsLibrary(string name) =>
        Path.GetExtension(name.TrimEnd("0123456789.".ToCharArray())).ToLowerInvariant() is ".so" or ".dll" or ".dylib";
}
