using System.Numerics;

namespace ParamMg.Dense;

/// <summary>Shares a loop over many small items among threads, as a few ranges of equal length.</summary>
internal static class RangeLoop
{
    /// <summary>Products with fewer columns than this are markedly slower.</summary>
    public const int ColumnsOfProduct = 32;

    /// <summary>An entry that passes through memory takes as long as about so many operations of a product.</summary>
    public const double WorkOfEntry = 32;

    // Some 25 µs. Less does not repay handing it to another thread.
    private const double LeastWork = 1.5e6;
    private const int MostRanges = 8;

    public delegate void Body<in TState>(TState state, int first, int count, Workspace workspace);

    /// <summary>
    /// Runs the body on ranges that cover the items once. They depend on the work alone, in floating-point operations,
    /// and not on the threads. Their number is a power of two, so that no thread is left waiting for an odd one.
    /// No range is cut shorter than the body needs to run at full speed.
    /// </summary>
    public static void ForRanges<TState>(
        this Workspace workspace, int items, double workOfItem, TState state, Body<TState> body, int shortest = 1)
    {
        double affordable = Math.Min(items * workOfItem / LeastWork, Math.Min(items / shortest, MostRanges));
        int ranges = 1 << BitOperations.Log2((uint)affordable);
        workspace.For(ranges, (state, body, items, ranges), static (s, i, w) =>
        {
            int first = (int)((long)s.items * i / s.ranges), end = (int)((long)s.items * (i + 1) / s.ranges);
            s.body(s.state, first, end - first, w);
        });
    }
}
