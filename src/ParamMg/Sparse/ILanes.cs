using System.Numerics;

namespace ParamMg.Sparse;

/// <summary>One unknown at several parameter points, a SIMD lane for each. Operations act lane by lane.</summary>
internal interface ILanes<T> : IAdditionOperators<T, T, T>, ISubtractionOperators<T, T, T>, IMultiplyOperators<T, T, T>
    where T : unmanaged, ILanes<T>
{
    static abstract T Broadcast(double value);

    /// <summary>The scalars in this type's precision, to be pinned for the next method.</summary>
    static abstract ReadOnlySpan<byte> Choose(Scalars scalars);

    static abstract unsafe T Broadcast(byte* scalars, nint index);

    /// <summary>a b + c.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);
}

/// <summary>The lanes of a block of samples, in either precision.</summary>
internal interface IBlockLanes<T> : ILanes<T>
    where T : unmanaged, IBlockLanes<T>
{
    /// <summary>c − a b.</summary>
    static abstract T MultiplySubtract(T a, T b, T c);

    static abstract T Narrow(DoubleLanes value);

    /// <summary>Widens straight from memory, which spares x64 a shuffle.</summary>
    static abstract unsafe DoubleLanes LoadWide(T* address);

    DoubleLanes Widen();
}
