#addin nuget:?package=Cake.ExecBundle&version=0.1.0

// Published once, and packed for each entry point.
Task("Publish").Does(() =>
{
    CleanDirectory("artifacts/publish");
    DotNetPublish("src/Greeter/Greeter.csproj", new DotNetPublishSettings { OutputDirectory = "artifacts/publish" });
});

Task("Package").IsDependentOn("Publish").Does(() =>
{
    ExecBundle(new ExecBundleSettings { InputDirectory = "artifacts/publish", Classifier = "hello" });
    ExecBundle(new ExecBundleSettings
    {
        InputDirectory = "artifacts/publish",
        Classifier = "goodbye",
        MainClass = "Greeter.Goodbye",
        ExtraLauncherArgs = "-DGreeter.Mark=...",
        ScriptTemplate = "banner.tpl",
        TemplateProperties = { ["team"] = "the greetings team" },
    });

    foreach (var artifact in ExecBundleArtifacts())
    {
        Information("{0}: {1}", artifact.Classifier, artifact.Path.GetFilename());
    }
});

RunTarget(Argument("target", "Package"));
