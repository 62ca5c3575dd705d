using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ParamMg.Sparse;

/// <summary>A block of samples in double precision: two vector registers.</summary>
internal readonly struct DoubleLanes(Vector<double> low, Vector<double> high)
    : IBlockLanes<DoubleLanes>, IDivisionOperators<DoubleLanes, DoubleLanes, DoubleLanes>,
    IUnaryNegationOperators<DoubleLanes, DoubleLanes>
{
    public readonly Vector<double> Low = low;
    public readonly Vector<double> High = high;

    /// <summary>The number of samples in a block.</summary>
    public static int Count => Vector<float>.Count;

    public double this[int lane] => lane < Vector<double>.Count ? Low[lane] : High[lane - Vector<double>.Count];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes operator +(DoubleLanes a, DoubleLanes b) => new(a.Low + b.Low, a.High + b.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes operator -(DoubleLanes a, DoubleLanes b) => new(a.Low - b.Low, a.High - b.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes operator *(DoubleLanes a, DoubleLanes b) => new(a.Low * b.Low, a.High * b.High);

    /// <summary>A lane divided by zero is zero, so that a lane with nothing to solve stays at rest.</summary>
    public static DoubleLanes operator /(DoubleLanes a, DoubleLanes b) => new(
        Vector.ConditionalSelect(Vector.IsZero(b.Low), default, a.Low / b.Low),
        Vector.ConditionalSelect(Vector.IsZero(b.High), default, a.High / b.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes operator -(DoubleLanes a) => new(-a.Low, -a.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes Broadcast(double value) => new(new Vector<double>(value), new Vector<double>(value));

    public static ReadOnlySpan<byte> Choose(Scalars scalars) => MemoryMarshal.AsBytes<double>(scalars.Doubles);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe DoubleLanes Broadcast(byte* scalars, nint index) => Broadcast(((double*)scalars)[index]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe DoubleLanes LoadWide(DoubleLanes* address) => *address;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes MultiplyAdd(DoubleLanes a, DoubleLanes b, DoubleLanes c) => new(
        Vector.MultiplyAddEstimate(a.Low, b.Low, c.Low), Vector.MultiplyAddEstimate(a.High, b.High, c.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes MultiplySubtract(DoubleLanes a, DoubleLanes b, DoubleLanes c) => new(
        Vector.MultiplyAddEstimate(-a.Low, b.Low, c.Low), Vector.MultiplyAddEstimate(-a.High, b.High, c.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes Narrow(DoubleLanes value) => value;

    public static DoubleLanes InverseSize(DoubleLanes a) => Broadcast(1) / Abs(a);

    public static DoubleLanes Abs(DoubleLanes a) => new(Vector.Abs(a.Low), Vector.Abs(a.High));

    public static DoubleLanes Min(DoubleLanes a, DoubleLanes b) =>
        new(Vector.Min(a.Low, b.Low), Vector.Min(a.High, b.High));

    public static DoubleLanes Max(DoubleLanes a, DoubleLanes b) =>
        new(Vector.Max(a.Low, b.Low), Vector.Max(a.High, b.High));

    public static DoubleLanes Sqrt(DoubleLanes a) => new(Vector.SquareRoot(a.Low), Vector.SquareRoot(a.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public DoubleLanes Widen() => this;

    public DoubleLanes With(int lane, double value) => lane < Vector<double>.Count
        ? new(Low.WithElement(lane, value), High)
        : new(Low, High.WithElement(lane - Vector<double>.Count, value));
}
