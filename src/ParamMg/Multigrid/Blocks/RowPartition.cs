using ParamMg.Multigrid.Levels;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// Cuts a level into parts, with separators between them that are so wide that two parts share neither a matrix
/// entry nor a coarse unknown. Gauss–Seidel then runs on all parts at once, and afterwards on all separators. The cut
/// depends on the matrix alone, so results do not depend on the number of threads.
/// </summary>
internal sealed class RowPartition
{
    private const int FewestRowsInPart = 4096;
    private const int SeparatorsInPart = 8;

    private readonly int _line;
    private readonly int _separatorRows;

    public RowPartition(int size, ReadOnlySpan<int> offsets, Transfer? transfer)
    {
        (Size, _line) = (size, transfer?.RowsInLine ?? 1);
        int reach = 0;
        foreach (int offset in offsets)
            reach = Math.Max(reach, Math.Abs(offset));
        Bandwidth = WholeLines(reach);
        _separatorRows = Math.Max(Bandwidth, WholeLines(transfer?.Reach ?? 0));

        // A power of two divides evenly among the usual numbers of threads. Two parts need only one separator, so they
        // may be half as long as more would be.
        long shortest = (long)SeparatorsInPart * Math.Max(_separatorRows, _line);
        long parts = Math.Min(Size / FewestRowsInPart, Size / shortest is 1 ? 2 : Size / shortest);
        Parts = 1 << int.Log2((int)parts);
    }

    public int Size { get; }

    public int Parts { get; }

    /// <summary>The furthest that a row is from those coupled to it, rounded up to whole grid lines.</summary>
    public int Bandwidth { get; }

    public int WholeLines(int rows) => (rows + _line - 1) / _line * _line;

    /// <summary>A part together with the separator after it. These cover all rows.</summary>
    public RowRange Slab(int part) => new(Start(part), Start(part + 1));

    /// <summary>The rows between separators that have been widened by so many bandwidths on both sides.</summary>
    public RowRange Part(int part, int widening) => new(
        part == 0 ? 0 : Separator(part - 1, widening).End, part == Parts - 1 ? Size : Separator(part, widening).First);

    /// <summary>The separator after any part but the last, widened likewise.</summary>
    public RowRange Separator(int part, int widening = 0) =>
        new(Start(part + 1) - _separatorRows - (widening * Bandwidth), Start(part + 1) + (widening * Bandwidth));

    private int Start(int part) => (int)((long)Size / _line * part / Parts) * _line;
}
