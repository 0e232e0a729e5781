using Cake.Core;
using Cake.Core.Diagnostics;
using Cake.Core.IO;
using Cake.ExecBundle.Core;
using Cake.ExecBundle.Core.Planning;
using Cake.ExecBundle.Loader;
using Cake.ExecBundle.Loader.Format;

namespace Cake.ExecBundle.Packing;

/// <summary>Does the work of the aliases: settings to plan, plan to the core, and its results and errors back into Cake's terms.</summary>
internal sealed class BundleRunner(ICakeContext context)
{
    private readonly PlanResolver resolver = new(context);

    // As an argument and not as the format, so that braces in a name stay text.
    private readonly PackLog log = new(text => context.Log.Information("{0}", text), text => context.Log.Warning("{0}", text));

    public ExecBundleResult Pack(ExecBundleSettings settings) => AsCakeError(() =>
    {
        var plan = resolver.Resolve(settings);
        PlanCheck.Check(plan);
        using var published = plan.Project is null ? null : new PublishedProject(context, plan.Project, settings);
        return Result(Packer.Pack(published is null ? plan : plan with { InputDirectory = published.Folder }, log));
    });

    public ExecBundleResult AppendLauncher(FilePath bundle, LauncherSettings settings) => AsCakeError(() => Result(BundleEditor.AppendLauncher(
        resolver.Required(bundle, nameof(bundle)), resolver.Launcher(settings), resolver.Key(settings.SigningKey, settings.SigningKeyPassword), log)));

    public ExecBundleResult EmbedNativeLibs(FilePath bundle, NativeLibs libraries, FilePath? key, string? password) => AsCakeError(() => Result(BundleEditor.EmbedNativeLibs(
        resolver.Required(bundle, nameof(bundle)), resolver.Libraries(libraries), resolver.Key(key, password), log)));

    public void Verify(FilePath bundle, FilePath publicKey) => AsCakeError(() =>
    {
        using var archive = BundleArchive.Open(resolver.Required(bundle, nameof(bundle)));
        var signature = BundleSignature.Verify(archive, BundleSignature.ReadPublicKey(resolver.Required(publicKey, nameof(publicKey))))!;
        BundleSignature.VerifySidecars(archive.Manifest, archive.Path);
        log.Inform($"Verified {archive.Path}: signed by {signature.Algorithm} {signature.Fingerprint}.");
        return signature;
    });

    private static ExecBundleResult Result(IReadOnlyList<PackedFile> files) =>
        new([.. files.Select(file => new ExecBundleArtifact(file.Path, file.Name, file.Version, file.Classifier, file.Runtime, file.Size, file.Sha256))]);

    private static T AsCakeError<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (BundleException exception)
        {
            throw new CakeException(exception.Message, exception);
        }
    }
}
