/// <summary>The projects of the repository around the script, as MSBuild sees them.</summary>
sealed class ExecBundleRepository
{
    private const string Properties =
        "AssemblyName,OutputType,IsTestProject,IsTestingPlatformApplication,IsPublishable,TargetFramework,TargetFrameworks,TargetFrameworkIdentifier,UsingMicrosoftNETSdkBlazorWebAssembly,ProjectAssetsFile";

    private readonly ICakeContext context;
    private readonly string configuration;
    private List<FilePath> roots;
    private List<Project> projects;

    public ExecBundleRepository(ICakeContext context, string configuration)
    {
        this.context = context;
        this.configuration = configuration;
    }

    /// <summary><c>Framework</c> is set when there are several. <c>Obstacle</c> says why an executable cannot be bundled.</summary>
    public sealed record Project(FilePath File, string Name, string Framework, bool IsExecutable, bool IsTest, string Obstacle);

    /// <summary>What to build: the solution, or without one, each project.</summary>
    public List<FilePath> Roots => roots ??= FindRoots();

    public List<Project> Projects => projects ??= Roots.SelectMany(root => IsProject(root.FullPath) ? new[] { root } : ProjectsOf(root)).Select(Describe).ToList();

    private static bool IsProject(string path) => HasExtension(path, ".csproj", ".fsproj", ".vbproj");

    private static bool HasExtension(string path, params string[] extensions) => extensions.Contains(System.IO.Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

    /// <summary>Of several target frameworks, the newest .NET, and a portable one before one for a platform.</summary>
    private static string Newest(string frameworks) => frameworks.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        .OrderBy(name => !name.Contains('.') || name.StartsWith("netstandard", StringComparison.OrdinalIgnoreCase))
        .ThenBy(name => name.Contains('-'))
        .ThenByDescending(name => Version.TryParse(string.Concat(name.Split('-')[0].SkipWhile(char.IsLetter)), out var version) ? version : null)
        .FirstOrDefault();

    private List<FilePath> FindRoots()
    {
        if (context.Arguments.GetArgument("solution") is { Length: > 0 } named)
        {
            return context.FileExists(named)
                ? new List<FilePath> { context.MakeAbsolute(new FilePath(named)) }
                : throw new CakeException($"EXB070: --solution names '{named}', which does not exist. Correct the path.");
        }

        var top = context.Environment.WorkingDirectory.FullPath;
        var files = FilesBelow(top, isTop: true).ToList();
        var nearest = files.Where(file => HasExtension(file, ".sln", ".slnx")).GroupBy(file => new FilePath(file).Segments.Length).MinBy(level => level.Key)?.ToList();
        if (nearest?.Count > 1)
        {
            throw new CakeException($"EXB070: There are several solutions: {string.Join(", ", nearest.Select(file => System.IO.Path.GetRelativePath(top, file)))}. Choose one with --solution=FILE.");
        }

        var found = (nearest ?? files.Where(IsProject)).Select(file => new FilePath(file)).ToList();
        return found.Count > 0 ? found : throw new CakeException($"EXB070: There is no solution or project below '{top}'. Put the script at the top of the repository, or give --solution=FILE.");
    }

    private IEnumerable<string> FilesBelow(string folder, bool isTop)
    {
        // Hidden folders are skipped by default; a link could lead out of the repository, or round in a circle.
        var options = new EnumerationOptions { AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint };
        var generated = isTop ? new[] { "bin", "obj", "node_modules", "artifacts", "tools" } : new[] { "bin", "obj", "node_modules" };
        return System.IO.Directory.GetFiles(folder).Order(StringComparer.Ordinal).Concat(System.IO.Directory.GetDirectories(folder, "*", options)
            .Where(child => !generated.Contains(System.IO.Path.GetFileName(child), StringComparer.OrdinalIgnoreCase))
            .Order(StringComparer.Ordinal)
            .SelectMany(child => FilesBelow(child, isTop: false)));
    }

    private IEnumerable<FilePath> ProjectsOf(FilePath solution) =>
        Ask(solution, "sln", solution.FullPath, "list").Select(line => line.Trim()).Where(IsProject).Select(path => new FilePath(path).MakeAbsolute(solution.GetDirectory()));

    private Project Describe(FilePath file)
    {
        var values = Evaluate(file, framework: null);
        var framework = values["TargetFramework"].Length > 0 ? null : Newest(values["TargetFrameworks"]);
        values = framework is null ? values : Evaluate(file, framework);

        // A test project is marked by its packages, so they have to be there.
        if (values["ProjectAssetsFile"].Length > 0 && !context.FileExists(values["ProjectAssetsFile"]))
        {
            context.DotNetRestore(file.FullPath);
            values = Evaluate(file, framework);
        }

        var obstacle = values["TargetFrameworkIdentifier"] != ".NETCoreApp" ? "it is not built for .NET"
            : Is("UsingMicrosoftNETSdkBlazorWebAssembly", "true") ? "it runs in a browser"
            : Is("IsPublishable", "false") ? "its IsPublishable is false"
            : values["ProjectAssetsFile"].Length > 0 && System.IO.File.ReadAllText(values["ProjectAssetsFile"]).Contains("\"Cake.Frosting/", StringComparison.OrdinalIgnoreCase) ? "it is a Frosting build"
            : null;
        return new Project(file, values["AssemblyName"], framework, Is("OutputType", "Exe") || Is("OutputType", "WinExe"), Is("IsTestProject", "true") || Is("IsTestingPlatformApplication", "true"), obstacle);

        bool Is(string property, string value) => values[property].Trim().Equals(value, StringComparison.OrdinalIgnoreCase);
    }

    private Dictionary<string, string> Evaluate(FilePath file, string framework)
    {
        var properties = $"-property:Configuration={configuration}" + (framework is null ? "" : $";TargetFramework={framework}");
        var json = string.Join('\n', Ask(file, "msbuild", file.FullPath, "-nologo", "-getProperty:" + Properties, properties).SkipWhile(line => !line.StartsWith('{')));
        using var answer = System.Text.Json.JsonDocument.Parse(json);
        return answer.RootElement.GetProperty("Properties").EnumerateObject().ToDictionary(property => property.Name, property => property.Value.GetString());
    }

    private List<string> Ask(FilePath about, params string[] arguments)
    {
        var settings = new ProcessSettings { Arguments = ProcessArgumentBuilder.FromStringsQuoted(arguments), RedirectStandardOutput = true };
        var exitCode = context.StartProcess(context.Tools.Resolve(new[] { "dotnet", "dotnet.exe" }) ?? "dotnet", settings, out var output);
        var lines = output.ToList();
        return exitCode == 0 ? lines : throw new CakeException($"EXB071: 'dotnet {arguments[0]}' cannot read '{about}'. Mend the file, as its messages say. {string.Join(' ', lines)}".TrimEnd());
    }
}
