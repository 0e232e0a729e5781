using System.Runtime.CompilerServices;

namespace Common;

/// <summary>Alpha has a type of the same name.</summary>
public static class Library
{
    public static string Name => "beta";

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Throw() => throw new InvalidOperationException("thrown in Beta");
}
