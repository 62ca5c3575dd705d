using System.Numerics;
using System.Runtime.CompilerServices;

namespace ParamMg.Sparse;

/// <summary>One unknown at several parameter points, a SIMD lane for each. Operations act lane by lane.</summary>
internal interface ILanes<T> : IAdditionOperators<T, T, T>, ISubtractionOperators<T, T, T>, IMultiplyOperators<T, T, T>
    where T : unmanaged, ILanes<T>
{
    static abstract T Broadcast(double value);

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

    DoubleLanes Widen();
}

/// <summary>A single lane, so that kernels written for lanes also serve plain columns.</summary>
internal readonly struct OneLane(double value) : ILanes<OneLane>
{
    private readonly double _value = value;

    public static OneLane operator +(OneLane a, OneLane b) => new(a._value + b._value);

    public static OneLane operator -(OneLane a, OneLane b) => new(a._value - b._value);

    public static OneLane operator *(OneLane a, OneLane b) => new(a._value * b._value);

    public static OneLane Broadcast(double value) => new(value);

    public static OneLane MultiplyAdd(OneLane a, OneLane b, OneLane c) =>
        new(double.MultiplyAddEstimate(a._value, b._value, c._value));
}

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes MultiplyAdd(SingleLanes a, SingleLanes b, SingleLanes c) =>
        new(Vector.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes MultiplySubtract(SingleLanes a, SingleLanes b, SingleLanes c) =>
        new(Vector.MultiplyAddEstimate(-a._value, b._value, c._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes Narrow(DoubleLanes value) => new(Vector.Narrow(value.Low, value.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public DoubleLanes Widen() => new(Vector.WidenLower(_value), Vector.WidenUpper(_value));
}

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

    public static DoubleLanes operator -(DoubleLanes a) => new(-a.Low, -a.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes Broadcast(double value) => new(new Vector<double>(value), new Vector<double>(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes MultiplyAdd(DoubleLanes a, DoubleLanes b, DoubleLanes c) => new(
        Vector.MultiplyAddEstimate(a.Low, b.Low, c.Low), Vector.MultiplyAddEstimate(a.High, b.High, c.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes MultiplySubtract(DoubleLanes a, DoubleLanes b, DoubleLanes c) => new(
        Vector.MultiplyAddEstimate(-a.Low, b.Low, c.Low), Vector.MultiplyAddEstimate(-a.High, b.High, c.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes Narrow(DoubleLanes value) => value;

    public static DoubleLanes Abs(DoubleLanes a) => new(Vector.Abs(a.Low), Vector.Abs(a.High));

    public static DoubleLanes Min(DoubleLanes a, DoubleLanes b) => new(Vector.Min(a.Low, b.Low), Vector.Min(a.High, b.High));

    public static DoubleLanes Max(DoubleLanes a, DoubleLanes b) => new(Vector.Max(a.Low, b.Low), Vector.Max(a.High, b.High));

    public static DoubleLanes Sqrt(DoubleLanes a) => new(Vector.SquareRoot(a.Low), Vector.SquareRoot(a.High));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public DoubleLanes Widen() => this;

    public DoubleLanes With(int lane, double value) => lane < Vector<double>.Count
        ? new(Low.WithElement(lane, value), High)
        : new(Low, High.WithElement(lane - Vector<double>.Count, value));
}
