using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>Groups of strongly coupled unknowns, each of which becomes one coarse unknown.</summary>
/// <param name="OfRow">The aggregate of each row, or <see cref="None"/>.</param>
/// <param name="Count">The number of aggregates: at least one, and fewer than the rows if there are two.</param>
internal sealed record Aggregates(int[] OfRow, int Count)
{
    public const int None = -1;

    /// <summary>Each hub is an aggregate of its own.</summary>
    public static Aggregates Of(SparseMatrix strong, int[] hubs)
    {
        var ofRow = new int[strong.Rows];
        Array.Fill(ofRow, None);
        int count = 0;
        for (int root = 0; root < ofRow.Length; root++)
        {
            if (ofRow[root] != None || !AllFree(strong.ColumnsOf(root), ofRow))
                continue;
            foreach (int neighbour in strong.ColumnsOf(root))
                ofRow[neighbour] = count;
            ofRow[root] = count++;
        }

        // Nothing is coupled, as in a diagonal matrix. One aggregate still ends the hierarchy with a small level.
        if (count == 0)
            return new Aggregates(new int[ofRow.Length], 1);

        // Leftovers join the neighbour they are tied to most. Reading the first pass's result prevents chains.
        var joined = (int[])ofRow.Clone();
        for (int row = 0; row < ofRow.Length; row++)
        {
            var neighbours = strong.ColumnsOf(row);
            var strengths = strong.ValuesOf(row);
            double best = 0;
            for (int entry = 0; entry < neighbours.Length && ofRow[row] == None; entry++)
            {
                if (ofRow[neighbours[entry]] != None && strengths[entry] > best)
                    (joined[row], best) = (ofRow[neighbours[entry]], strengths[entry]);
            }
        }

        foreach (int hub in hubs)
            joined[hub] = count++;
        return new Aggregates(joined, count);
    }

    private static bool AllFree(ReadOnlySpan<int> rows, int[] aggregateOfRow)
    {
        foreach (int row in rows)
        {
            if (aggregateOfRow[row] != None)
                return false;
        }

        return !rows.IsEmpty;
    }
}
