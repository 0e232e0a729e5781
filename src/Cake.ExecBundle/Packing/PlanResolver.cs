using System.Globalization;
using Cake.Core;
using Cake.Core.IO;
using Cake.ExecBundle.Core;
using Cake.ExecBundle.Core.Distributing;
using Cake.ExecBundle.Core.Planning;
using Cake.ExecBundle.Loader;
using Cake.ExecBundle.Loader.Format;
using Path = System.IO.Path;

namespace Cake.ExecBundle.Packing;

/// <summary>Reads the settings once, into a plan with absolute paths. What a script does to its settings afterwards changes nothing.</summary>
internal sealed class PlanResolver(ICakeContext context)
{
    private const string PasswordVariable = "EXECBUNDLE_SIGNING_KEY_PASSWORD";

    private readonly string workingDirectory = Path.GetFullPath(context.Environment.WorkingDirectory.FullPath);

    private string? SourceDateEpoch => context.Environment.GetEnvironmentVariable("SOURCE_DATE_EPOCH");

    public BundlePlan Resolve(ExecBundleSettings settings)
    {
        if (settings is null || (settings.Project is null) == (settings.InputDirectory is null))
        {
            throw new BundleException(PackProblem.NoInput, $"ExecBundle takes either Project or InputDirectory, and was given {(settings?.Project is null ? "neither" : "both")}. Set one of them.");
        }

        if (settings.Project is null && (settings.Configuration ?? settings.Framework) is not null)
        {
            throw new BundleException(PackProblem.BadSetting, "Configuration and Framework say how to publish a Project, but the input is a folder. Remove them.");
        }

        var project = settings.Project is null ? null : PublishedProject.Find(Absolute(settings.Project));
        var home = Path.GetDirectoryName(project);
        var launcher = Launcher(settings);
        var conventional = home is null || settings.Head == BundleHead.Native ? null : Directory.GetFiles(home, "script.tpl", new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive }).Min(StringComparer.Ordinal);
        return new BundlePlan(home ?? Required(settings.InputDirectory, "InputDirectory"), Absolute(settings.OutputDirectory ?? "artifacts"))
        {
            Project = project,
            MainAssembly = settings.MainAssembly?.FullPath,
            MainClass = settings.MainClass,
            Name = settings.Name,
            Version = settings.Version,
            Classifier = settings.Classifier ?? "executable",
            FileName = settings.FileName,
            Head = Defined(settings.Head) switch { BundleHead.None => HeadKind.None, BundleHead.Native => HeadKind.Native, _ => HeadKind.Script },
            InMemory = Defined(settings.LoadMode) == LoadMode.Memory,
            ReadyToRun = settings.ReadyToRun,
            StartupProfile = settings.StartupProfile,
            AllowOverrides = settings.AllowOverrides,
            Runtimes = [.. Items(settings.Runtimes, "Runtimes").Select(RuntimeIdentifier)],
            Exclude = Items(settings.Exclude, "Exclude"),
            Files = Copies(settings.Files),
            Overrides = Copies(settings.Overrides),
            Provided = Items(settings.Provided, "Provided"),
            NativeLibs = [.. Items(settings.NativeLibs, "NativeLibs").Select(Libraries)],
            StartupHooks = Items(settings.StartupHooks, "StartupHooks"),
            RuntimeOptions = Texts(settings.RuntimeOptions, "RuntimeOptions"),
            Launcher = launcher with { ScriptTemplate = launcher.ScriptTemplate ?? conventional },
            SigningKey = Key(settings.SigningKey, settings.SigningKeyPassword),
            Sdk = settings.ReadyToRun || settings.Head == BundleHead.Native ? Sdk(home) : null,
            SourceDateEpoch = SourceDateEpoch,
        };
    }

    public DistributionPlan Distribution(DistributionSettings? settings, List<string> attachedBundles)
    {
        var bundles = Items((settings ?? throw Missing("settings")).Bundles, "Bundles").ConvertAll(bundle => Absolute(bundle));
        return new DistributionPlan(bundles.Count > 0 ? bundles : attachedBundles, Absolute(settings.OutputDirectory ?? "artifacts"))
        {
            Name = settings.Name,
            Version = settings.Version,
            Classifier = settings.Classifier ?? "distribution",
            FileName = settings.FileName,
            IsZip = Defined(settings.Format) == DistributionFormat.Zip,
            BaseDirectory = settings.BaseDirectory,
            Config = Copies(settings.Config),
            Files = Copies(settings.Files),
            FileSets = Items(settings.FileSets, "FileSets").ConvertAll(set => new FileSetPlan(
                Required(set.Directory, "FileSets.Directory"), Items(set.Includes, "FileSets.Includes"), Items(set.Excludes, "FileSets.Excludes"), set.Target)),
            Systemd = settings.Systemd is not { } unit ? null : new UnitPlan(
                unit.Name, unit.Description, Absolute(unit.Bundle), unit.InstallDirectory, unit.User, Items(unit.Arguments, "Systemd.Arguments"), Texts(unit.EnvironmentVariables, "Systemd.EnvironmentVariables")),
            SourceDateEpoch = SourceDateEpoch,
        };
    }

    public LauncherPlan Launcher(LauncherSettings? settings) => new()
    {
        ExtraArguments = (settings ?? throw Missing("settings")).ExtraLauncherArgs ?? "",
        ScriptTemplate = Absolute(settings.ScriptTemplate),
        CmdTemplate = Absolute(settings.CmdTemplate),
        PowerShellTemplate = Absolute(settings.PowerShellTemplate),
        TemplateProperties = Texts(settings.TemplateProperties, "TemplateProperties"),
        DefaultArguments = Items(settings.DefaultArguments, "DefaultArguments"),
        EnvironmentVariables = Texts(settings.EnvironmentVariables, "EnvironmentVariables"),
    };

    public NativeLibsPlan Libraries(NativeLibs? libraries) => new(
        Required(libraries?.Directory, "NativeLibs.Directory"),
        Items(libraries!.Includes, "NativeLibs.Includes"),
        Items(libraries.Excludes, "NativeLibs.Excludes"),
        libraries.Runtime is null ? null : RuntimeIdentifier(libraries.Runtime));

    public KeyPlan? Key(FilePath? key, string? password) =>
        key is not null ? new KeyPlan(Absolute(key), password ?? context.Environment.GetEnvironmentVariable(PasswordVariable))
        : password is null ? null
        : throw new BundleException(PackProblem.BadSetting, "SigningKeyPassword is set without SigningKey, so nothing would be signed. Set both.");

    public string Required(Cake.Core.IO.Path? path, string name) => Absolute(path) ?? throw Missing(name);

    private static string RuntimeIdentifier(string typed) => typed.Trim().ToLowerInvariant();

    private static T Defined<T>(T value)
        where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw new BundleException(PackProblem.BadSetting, $"{value} is no {typeof(T).Name}. Use one of: {string.Join(", ", Enum.GetNames<T>())}.");

    private static List<T> Items<T>(IEnumerable<T>? items, string setting) => [.. (items ?? []).Select(item => item ?? throw Missing("An item of " + setting))];

    private static Dictionary<string, string> Texts<T>(IDictionary<string, T>? values, string setting) => (values ?? new Dictionary<string, T>()).ToDictionary(
        pair => pair.Key,
        pair => pair.Value is bool flag ? (flag ? "true" : "false") : Convert.ToString(pair.Value ?? throw Missing($"{setting}[\"{pair.Key}\"]"), CultureInfo.InvariantCulture)!);

    private static BundleException Missing(string what) => new(PackProblem.BadSetting, $"{what} is null. Give it a value.");

    [return: System.Diagnostics.CodeAnalysis.NotNullIfNotNull(nameof(path))]
    private string? Absolute(Cake.Core.IO.Path? path) => path is null ? null : Path.GetFullPath(path.FullPath.Length == 0 ? "." : path.FullPath, workingDirectory);

    private List<FileCopy> Copies(BundleFiles? files) => [.. (files ?? []).WithTargets.Select(file => new FileCopy(Absolute(file.Source), file.Target))];

    private SdkPlan Sdk(string? projectFolder) => new(
        context.Tools.Resolve(["dotnet", "dotnet.exe"])?.FullPath ?? "dotnet",
        projectFolder ?? workingDirectory,
        Path.GetFullPath(Path.Join(context.Configuration.GetValue("Paths_Tools") is { Length: > 0 } tools ? tools : "tools", "ExecBundle"), workingDirectory));
}
