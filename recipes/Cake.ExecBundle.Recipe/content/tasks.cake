/// <summary>Adds the tasks Clean, Build, Test and Package, and runs the one that --target names.</summary>
/// <param name="configure">Called with each application's settings, whose Project and Name are set, before it is packed.</param>
/// <param name="include">Given an application's project file, says whether to bundle it. By default, all are bundled.</param>
CakeReport RunExecBundleRecipe(Action<ExecBundleSettings> configure = null, Func<FilePath, bool> include = null)
{
    var configuration = Argument("configuration", "Release");
    var output = MakeAbsolute(Directory("artifacts"));
    var repository = new ExecBundleRepository(Context, configuration);

    Task("Clean")
        .Description("Empties artifacts, and removes what earlier builds have compiled.")
        .Does(() =>
        {
            repository.Roots.ForEach(root => DotNetClean(root.FullPath, new DotNetCleanSettings { Configuration = configuration, Verbosity = DotNetVerbosity.Quiet, NoLogo = true }));
            CleanDirectory(output);
        });

    Task("Build")
        .Description("Compiles every project.")
        .IsDependentOn("Clean")
        .Does(() => repository.Roots.ForEach(root => DotNetBuild(root.FullPath, new DotNetBuildSettings { Configuration = configuration, NoLogo = true })));

    Task("Test")
        .Description("Runs every test project.")
        .IsDependentOn("Build")
        .Does(() =>
        {
            foreach (var project in repository.Projects.Where(project => project.IsTest))
            {
                // VSTest and Microsoft.Testing.Platform name a project differently, but both find the only one in a folder.
                var folder = project.File.GetDirectory();
                var isAlone = System.IO.Directory.GetFiles(folder.FullPath).Count(file => file.EndsWith("proj") || file.EndsWith(".sln") || file.EndsWith(".slnx")) == 1;
                DotNetTest(isAlone ? null : project.File.FullPath, new DotNetTestSettings { Configuration = configuration, NoBuild = true, WorkingDirectory = folder });
            }
        });

    Task("Package")
        .Description("Bundles each executable project that is not a test project into artifacts.")
        .IsDependentOn("Test")
        .Does(() =>
        {
            var count = 0;
            foreach (var project in repository.Projects.Where(project => project.IsExecutable && !project.IsTest))
            {
                if ((project.Obstacle ?? (include?.Invoke(project.File) == false ? "the script leaves it out" : null)) is { } reason)
                {
                    Information("{0} is not bundled: {1}.", project.Name, reason);
                    continue;
                }

                var settings = new ExecBundleSettings { Project = project.File, Name = project.Name, Framework = project.Framework, Configuration = configuration, OutputDirectory = output };
                configure?.Invoke(settings);
                ExecBundle(settings);
                count++;
            }

            if (count == 0)
            {
                var names = string.Join(", ", repository.Projects.Select(project => project.File.GetFilename()));
                throw new CakeException($"EXB072: There is nothing to bundle among {names}. Give an application's project <OutputType>Exe</OutputType>, and add it to the solution.");
            }
        });

    if (!Tasks.Any(task => task.Name.Equals("Default", StringComparison.OrdinalIgnoreCase)))
    {
        Task("Default").IsDependentOn("Package");
    }

    return RunTargets(Arguments<string>("target", new[] { "Default" }));
}
