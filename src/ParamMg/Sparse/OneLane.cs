using System.Runtime.InteropServices;

namespace ParamMg.Sparse;

/// <summary>A single lane, so that kernels written for lanes also serve plain columns.</summary>
internal readonly struct OneLane(double value) : ILanes<OneLane>
{
    private readonly double _value = value;

    public static OneLane operator +(OneLane a, OneLane b) => new(a._value + b._value);

    public static OneLane operator -(OneLane a, OneLane b) => new(a._value - b._value);

    public static OneLane operator *(OneLane a, OneLane b) => new(a._value * b._value);

    public static OneLane Broadcast(double value) => new(value);

    public static ReadOnlySpan<byte> Choose(Scalars scalars) => MemoryMarshal.AsBytes<double>(scalars.Doubles);

    public static unsafe OneLane Broadcast(byte* scalars, nint index) => new(((double*)scalars)[index]);

    public static OneLane MultiplyAdd(OneLane a, OneLane b, OneLane c) =>
        new(double.MultiplyAddEstimate(a._value, b._value, c._value));
}
