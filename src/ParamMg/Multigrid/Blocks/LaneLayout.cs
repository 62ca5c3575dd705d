using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>Where a kernel finds one stencil.</summary>
/// <param name="FirstOffset">Where it starts in the table's offsets.</param>
/// <param name="Diagonal">How many of its entries lie left of the diagonal.</param>
/// <param name="Entries">Its length.</param>
/// <param name="FirstValue">
/// Where it starts among the assembled lanes; or, complemented, where it starts in the table's values.
/// </param>
internal readonly record struct StencilPlace(int FirstOffset, int Diagonal, int Entries, int FirstValue);

/// <summary>
/// Decides which stencils of a matrix are assembled lane by lane. One that no parameter touches is the same in all
/// lanes, so it is read from the table and broadcast, unless all stencils together fit in cache anyway.
/// </summary>
internal sealed class LaneLayout
{
    private const int EntriesThatFitInCache = 8192;

    public LaneLayout(AffineMatrix matrix)
    {
        Matrix = matrix;
        var table = matrix.Stencils;
        Places = new StencilPlace[table.Count];
        for (int id = 0; id < table.Count; id++)
        {
            var stencil = table[id];
            bool broadcast = stencil.Terms is [0] && table.Offsets.Length > EntriesThatFitInCache;
            int firstValue = broadcast ? ~table.FirstValueOf(id) : AssembledEntries;
            Places[id] = new StencilPlace(table.FirstOffsetOf(id), stencil.DiagonalEntry, stencil.Offsets.Length, firstValue);
            AssembledEntries += broadcast ? 0 : stencil.Offsets.Length;
        }
    }

    public AffineMatrix Matrix { get; }

    public StencilPlace[] Places { get; }

    public int AssembledEntries { get; }
}
