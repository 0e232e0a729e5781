namespace Cake.ExecBundle.Tests.Launching;

internal sealed class CmdSidecarTests : Sandbox
{
    [Test]
    public void Dotnet_runs_under_Wine() =>
        Assert.That(Start(Path.Join(Wine.DotNetRoot, "dotnet.exe"), Wine.PathOf(Path.Join(Fixtures.Probe, "Probe.dll")), "args", "ü").UnderWine().Run().Succeeded(), Is.EqualTo(Hex("ü")));
}
