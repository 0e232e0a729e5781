namespace Cake.ExecBundle.Tests.Running;

/// <summary>An application sees from a bundle what it sees from its folder, in every mode.</summary>
[TestFixture(Mode.Cache)]
[TestFixture(Mode.Memory)]
[TestFixture(Mode.NativeCache)]
[TestFixture(Mode.NativeMemory)]
internal sealed class ApplicationTests(Mode mode) : Sandbox
{
    private string Bundle => Fixtures.Once($"probe {mode}", () => Pack(Fixtures.Probe, settings =>
    {
        mode.Apply(settings);
        settings.OutputDirectory = Path.Join(Fixtures.Scratch, $"probe-{mode}");
    }));

    [SetUp]
    public void RequirePlatform()
    {
        Needs.Unix();
        mode.Apply(new ExecBundleSettings());
    }

    [TestCase("identity", "Probe 1.2.3.0")]
    [TestCase("twins", "alpha beta")]
    [TestCase("content data.txt", "beside the assembly")]
    [TestCase("gc", "Batch")]
    [TestCase("platform", "platform code ran")]
    [TestCase("culture de-AT", "Hallo, Guten Morgen")]
    [TestCase("culture fr-FR", "Hello, Good morning")]
    [TestCase("run helper.sh", "helper ran")]
    public void Answers_on_the_first_and_on_a_later_start(string question, string answer)
    {
        Assert.That(Output(Bundle, question.Split(' ')), Is.EqualTo(answer));
        Assert.That(Output(Bundle, question.Split(' ')), Is.EqualTo(answer));
    }

    [Test]
    public void Its_own_switch_is_in_force() => Assert.That(Output(Bundle, "property", "Probe.Switch"), Is.EqualTo(Hex("from-runtimeconfig")));

    [Test]
    public void Arguments_arrive_unchanged()
    {
        string[] arguments = ["", "two words", "*", "$x", "'", "\"", "line\nbreak", "--help", "\\", "ü"];
        Assert.That(Output(Bundle, ["args", .. arguments]), Is.EqualTo(Hex(arguments)));
    }

    [Test]
    public void Streams_working_directory_and_exit_code_are_the_callers()
    {
        Write("input.txt", "from the caller");
        Assert.That(Start(Bundle, "stdin").Run("piped").Succeeded(), Is.EqualTo("piped"));
        Assert.That(Output(Bundle, "read", "./input.txt"), Is.EqualTo("from the caller"));
        Assert.That(Start(Bundle, "exit", "37").Run(), Is.EqualTo(new Outcome(37, "", "")));
    }
}
