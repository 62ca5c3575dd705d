using System.Runtime.CompilerServices;

namespace ParamMg.Multigrid.Blocks;

/// <summary>A number that the compiler knows, so that it can unroll a loop.</summary>
internal interface ICount
{
    static abstract int Value { get; }
}

internal readonly struct One : ICount
{
    public static int Value => 1;
}

internal readonly struct Four : ICount
{
    public static int Value => 4;
}

internal readonly struct Seven : ICount
{
    public static int Value => 7;
}

internal readonly struct Next<TCount> : ICount
    where TCount : struct, ICount
{
    public static int Value
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => TCount.Value + 1;
    }
}
