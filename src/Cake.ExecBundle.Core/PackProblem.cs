namespace Cake.ExecBundle.Core;

/// <summary>What can go wrong, or deserves a warning, when a bundle is packed.</summary>
internal enum PackProblem
{
    NoInput = 1,
    InputMissing = 2,
    NoMainAssembly = 3,
    AmbiguousMainAssembly = 4,
    NoEntryPoint = 5,
    SelfContainedInput = 6,
    AssetMissing = 7,
    NameCollision = 8,
    UnusableEntry = 9,
    NothingMatched = 10,
    BadName = 11,
    BadSetting = 12,
    OutputFailed = 13,
    InputUnreadable = 14,
    PublishFailed = 15,
    OverLimit = 16,
    StaticAssetsElsewhere = 17,
    BadTemplate = 20,
    BadMainClass = 21,
    BadStartupHook = 22,
    UnknownPlatform = 23,
    FrameworkTooOld = 24,
    DiffersInMemory = 30,
    NotForNativeHead = 31,
    PackUnavailable = 32,
    NotPrecompiled = 33,
    BadSigningKey = 40,
    KeyRequired = 41,
}
