#addin nuget:?package=Cake.ExecBundle&version=0.1.0

Task("Package").Does(() => ExecBundle(new ExecBundleSettings { Project = "src/Hello/Hello.csproj" }));

RunTarget(Argument("target", "Package"));
