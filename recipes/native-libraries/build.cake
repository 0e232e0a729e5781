#addin nuget:?package=Cake.ExecBundle&version=0.1.0

Task("Compile").Does(() =>
{
    CleanDirectory("artifacts/native");
    var library = IsRunningOnWindows() ? "add.dll" : IsRunningOnMacOs() ? "libadd.dylib" : "libadd.so";
    Command(new[] { "gcc", "gcc.exe" }, $"-shared -fPIC -o artifacts/native/{library} native/add.c");
});

// Builds for other platforms can lie in subfolders: each library's header tells which platform it is for.
Task("Package").IsDependentOn("Compile").Does(() => ExecBundle(new ExecBundleSettings
{
    Project = "src/Adder/Adder.csproj",
    NativeLibs = { new NativeLibs { Directory = "artifacts/native" } },
}));

RunTarget(Argument("target", "Package"));
