using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ParamMg.Sparse;

/// <summary>A block of samples in single precision: one vector register.</summary>
internal readonly struct SingleLanes(Vector<float> value) : IBlockLanes<SingleLanes>
{
    private readonly Vector<float> _value = value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes operator +(SingleLanes a, SingleLanes b) => new(a._value + b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes operator -(SingleLanes a, SingleLanes b) => new(a._value - b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes operator *(SingleLanes a, SingleLanes b) => new(a._value * b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes Broadcast(double value) => new(new Vector<float>((float)value));

    public static ReadOnlySpan<byte> Choose(Scalars scalars) => MemoryMarshal.AsBytes<float>(scalars.Singles);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe SingleLanes Broadcast(byte* scalars, nint index) =>
        new(new Vector<float>(((float*)scalars)[index]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe DoubleLanes LoadWide(SingleLanes* address) => Avx.IsSupported && Vector<float>.Count == 8
        ? new(Widen4((float*)address), Widen4((float*)address + 4))
        : address->Widen();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes MultiplyAdd(SingleLanes a, SingleLanes b, SingleLanes c) =>
        new(Vector.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes MultiplySubtract(SingleLanes a, SingleLanes b, SingleLanes c) =>
        new(Vector.MultiplyAddEstimate(-a._value, b._value, c._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes InverseSize(SingleLanes a) =>
        new(Vector.ConditionalSelect(Vector.IsZero(a._value), default, Vector<float>.One / Vector.Abs(a._value)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes Narrow(DoubleLanes value) => new(Vector.Narrow(value.Low, value.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public DoubleLanes Widen() => new(Vector.WidenLower(_value), Vector.WidenUpper(_value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Vector<double> Widen4(float* address) =>
        Avx.ConvertToVector256Double(Sse.LoadVector128(address)).AsVector();
}
