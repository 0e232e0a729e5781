using Cake.Core.Annotations;
using Cake.Core.Composition;
using Cake.Core.Packaging;
using Cake.ExecBundle;
using Cake.ExecBundle.Module.Publishing;
using Cake.ExecBundle.Module.Tools;

[assembly: CakeModule(typeof(ExecBundleModule))]

namespace Cake.ExecBundle;

/// <summary>
/// Ends a successful build with a table of its attached artifacts, and publishes them to the CI service that runs it.
/// Installs bundles as tools: <c>#tool bundle:URL?package=NAME&amp;sha256=HEX</c>.
/// </summary>
/// <example>
/// In a script:
/// <code>
/// #module nuget:?package=Cake.ExecBundle.Module
/// </code>
/// In a Frosting project:
/// <code>
/// return new CakeHost().UseModule&lt;ExecBundleModule&gt;().Run(args);
/// </code>
/// </example>
public sealed class ExecBundleModule : ICakeModule
{
    /// <inheritdoc/>
    public void Register(ICakeContainerRegistrar registrar)
    {
        ArgumentNullException.ThrowIfNull(registrar);
        BuildEnd.Register(registrar);
        registrar.RegisterType<BundleInstaller>().As<IPackageInstaller>().Singleton();
    }
}
