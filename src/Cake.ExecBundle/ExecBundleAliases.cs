using Cake.Core;
using Cake.Core.Annotations;
using Cake.Core.IO;
using Cake.ExecBundle.Packing;

namespace Cake.ExecBundle;

/// <summary>Turns a .NET application and its dependencies into one file that runs.</summary>
[CakeAliasCategory("ExecBundle")]
public static class ExecBundleAliases
{
    /// <summary>Bundles a project or a folder.</summary>
    /// <param name="context">The context.</param>
    /// <param name="settings">What to bundle and how.</param>
    /// <returns>The files that were written.</returns>
    /// <example>
    /// <code>
    /// var result = ExecBundle(new ExecBundleSettings { Project = "src/App/App.csproj" });
    /// Information("Run it with {0}", result.Bundle);
    /// </code>
    /// </example>
    [CakeMethodAlias]
    public static ExecBundleResult ExecBundle(this ICakeContext context, ExecBundleSettings settings) => new BundleRunner(context).Pack(settings);

    /// <summary>Gives an existing bundle a launcher, or replaces the one that it has. The file keeps its name.</summary>
    /// <param name="context">The context.</param>
    /// <param name="bundle">A bundle without a native head.</param>
    /// <param name="settings">The new launcher. Default arguments and environment variables stay as packed unless some are given.</param>
    /// <returns>The files that were written.</returns>
    /// <example>
    /// <code>
    /// AppendLauncherScript("artifacts/App-1.0.0.executable.run", new LauncherSettings
    /// {
    ///     ScriptTemplate = "script.tpl",
    ///     ExtraLauncherArgs = "--roll-forward Major -DSystem.GC.Server=true",
    /// });
    /// </code>
    /// </example>
    [CakeMethodAlias]
    public static ExecBundleResult AppendLauncherScript(this ICakeContext context, FilePath bundle, LauncherSettings settings) => new BundleRunner(context).AppendLauncher(bundle, settings);

    /// <summary>Adds native libraries to an existing bundle that is not signed.</summary>
    /// <param name="context">The context.</param>
    /// <param name="bundle">The bundle.</param>
    /// <param name="libraries">The libraries.</param>
    /// <returns>The files that were written.</returns>
    /// <example>
    /// <code>
    /// EmbedNativeLibs("artifacts/App-1.0.0.executable.run", new NativeLibs { Directory = "native", Includes = { "**/*.so" } });
    /// </code>
    /// </example>
    [CakeMethodAlias]
    public static ExecBundleResult EmbedNativeLibs(this ICakeContext context, FilePath bundle, NativeLibs libraries) => new BundleRunner(context).EmbedNativeLibs(bundle, libraries, null, null);

    /// <summary>Adds native libraries to an existing bundle, and signs it.</summary>
    /// <param name="context">The context.</param>
    /// <param name="bundle">The bundle.</param>
    /// <param name="libraries">The libraries.</param>
    /// <param name="signingKey">An ECDSA or RSA private key, as PEM or PFX.</param>
    /// <param name="signingKeyPassword">Its password. By default, the environment variable <c>EXECBUNDLE_SIGNING_KEY_PASSWORD</c>.</param>
    /// <returns>The files that were written.</returns>
    /// <example>
    /// <code>
    /// EmbedNativeLibs("artifacts/App-1.0.0.executable.run", new NativeLibs { Directory = "native" }, "keys/release.pem");
    /// </code>
    /// </example>
    [CakeMethodAlias]
    public static ExecBundleResult EmbedNativeLibs(this ICakeContext context, FilePath bundle, NativeLibs libraries, FilePath signingKey, string? signingKeyPassword = null) =>
        new BundleRunner(context).EmbedNativeLibs(bundle, libraries, signingKey, signingKeyPassword);

    /// <summary>Fails the build unless the bundle is whole and signed by the key, and the sidecars beside it are those that were packed.</summary>
    /// <param name="context">The context.</param>
    /// <param name="bundle">The bundle.</param>
    /// <param name="publicKey">A public key or a certificate, as PEM or DER.</param>
    /// <example>
    /// <code>
    /// VerifyExecBundle("artifacts/App-1.0.0.executable.run", "keys/release.pub.pem");
    /// </code>
    /// </example>
    [CakeMethodAlias]
    public static void VerifyExecBundle(this ICakeContext context, FilePath bundle, FilePath publicKey) => new BundleRunner(context).Verify(bundle, publicKey);
}
