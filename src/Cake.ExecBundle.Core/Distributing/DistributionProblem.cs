namespace Cake.ExecBundle.Core.Distributing;

/// <summary>What can go wrong when a distribution is made.</summary>
internal enum DistributionProblem
{
    NoBundles = 54,
    ConfigIgnored = 55,
    UnusablePath = 56,
    BadUnit = 57,
}
