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
