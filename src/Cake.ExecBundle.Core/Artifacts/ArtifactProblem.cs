namespace Cake.ExecBundle.Core.Artifacts;

/// <summary>What can go wrong when outputs are attached to a build.</summary>
internal enum ArtifactProblem
{
    SameCoordinates = 50,
    SamePath = 51,
    BadList = 52,
    FolderLocked = 53,
}
