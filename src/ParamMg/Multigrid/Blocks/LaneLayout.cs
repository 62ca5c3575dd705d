using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>Consecutive rows that share a stencil, as the kernels read them.</summary>
/// <param name="End">The row after the last.</param>
/// <param name="Stencil">The stencil's number.</param>
/// <param name="FirstEntry">Where it starts in the layout's offsets and scalars.</param>
/// <param name="FirstLane">Where it starts among the assembled lanes, or −1 if it is read from the scalars.</param>
/// <param name="Lower">How many of its entries lie left of the diagonal.</param>
/// <param name="Entries">Its length.</param>
internal readonly record struct LaneRun(int End, int Stencil, int FirstEntry, int FirstLane, int Lower, int Entries);

/// <summary>
/// A matrix laid out for the lane kernels. A stencil lists its lower entries, its upper ones from the far end, and
/// then its diagonal, so that a sweep reaches the neighbour that it has only just computed last. Values are negated,
/// since defects subtract them. A stencil that no parameter touches and few rows use is not assembled but broadcast.
/// </summary>
internal sealed class LaneLayout
{
    /// <summary>Offsets are stored times this, so that an address takes one instruction.</summary>
    public const int OffsetScale = 4;

    /// <summary>A run of this many rows is worth a kernel that is unrolled for its stencil.</summary>
    public const int LongRun = 6;

    public LaneLayout(AffineMatrix matrix)
    {
        var table = matrix.Stencils;
        var rows = matrix.StencilOfRow;
        (Matrix, Offsets, FirstLanes) = (matrix, new int[table.Offsets.Length], new int[table.Count]);
        var inLongRun = new bool[table.Count];
        var ends = new List<int>();
        for (int row = 0, length; row < rows.Length; row += length)
        {
            length = matrix.RunLength(row);
            inLongRun[rows[row]] |= length >= LongRun;
            ends.Add(row + length);
        }

        var scalars = new double[Offsets.Length];
        for (int id = 0; id < table.Count; id++)
        {
            var stencil = table[id];
            bool broadcast = stencil.Terms is [0] && !inLongRun[id];
            FirstLanes[id] = broadcast ? -1 : AssembledEntries;
            AssembledEntries += broadcast ? 0 : stencil.Offsets.Length;
            for (int entry = 0, diagonal = stencil.DiagonalEntry; entry < stencil.Offsets.Length; entry++)
            {
                int place = table.FirstOffsetOf(id) + PlaceOf(entry, diagonal, stencil.Offsets.Length);
                (Offsets[place], scalars[place]) =
                    (OffsetScale * stencil.Offsets[entry], broadcast ? -stencil.Values[entry] : 0);
            }
        }

        Scalars = new Scalars(scalars);
        Runs = new LaneRun[ends.Count];
        for (int run = 0; run < Runs.Length; run++)
        {
            int id = rows[ends[run] - 1];
            Runs[run] = new LaneRun(
                ends[run], id, table.FirstOffsetOf(id), FirstLanes[id], table[id].DiagonalEntry,
                table[id].Offsets.Length);
        }
    }

    public AffineMatrix Matrix { get; }

    public LaneRun[] Runs { get; }

    public int[] Offsets { get; }

    public Scalars Scalars { get; }

    /// <summary><see cref="LaneRun.FirstLane"/> of each stencil.</summary>
    public int[] FirstLanes { get; }

    public int AssembledEntries { get; }

    /// <summary>Where an entry of the table's stencil stands in this layout's.</summary>
    public static int PlaceOf(int entry, int diagonal, int entries) =>
        entry < diagonal ? entry : entries - 1 - (entry - diagonal);

    /// <summary>The index of the run that holds a row.</summary>
    public int RunOf(int row)
    {
        int low = 0, high = Runs.Length - 1;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = Runs[middle].End <= row ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
