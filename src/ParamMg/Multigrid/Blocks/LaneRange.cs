using System.Runtime.CompilerServices;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>The extremes of some numbers, such as a diagonal's entries, in each lane.</summary>
internal readonly record struct LaneRange(DoubleLanes Smallest, DoubleLanes Largest)
{
    public static LaneRange Empty =>
        new(DoubleLanes.Broadcast(double.PositiveInfinity), DoubleLanes.Broadcast(double.NegativeInfinity));

    public static LaneRange Union(ReadOnlySpan<LaneRange> ranges)
    {
        var union = Empty;
        foreach (var range in ranges)
            union = new(DoubleLanes.Min(union.Smallest, range.Smallest), DoubleLanes.Max(union.Largest, range.Largest));
        return union;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneRange Including(DoubleLanes value) =>
        new(DoubleLanes.Min(Smallest, value), DoubleLanes.Max(Largest, value));

    public LaneRange Including(ReadOnlySpan<DoubleLanes> values)
    {
        var range = this;
        foreach (var value in values)
            range = range.Including(value);
        return range;
    }
}
