#addin nuget:?package=Cake.ExecBundle&version=0.1.0

Task("Package").Does(() =>
{
    var site = ExecBundle(new ExecBundleSettings { Project = "src/Site/Site.csproj" });
    ExecBundleDistribution(new DistributionSettings
    {
        Bundles = { site.Bundle },
        Config = { "src/Site/appsettings.json" },
        Systemd = new SystemdUnit { User = "www-data", Arguments = { "--urls", "http://localhost:5000" } },
    });
});

RunTarget(Argument("target", "Package"));
