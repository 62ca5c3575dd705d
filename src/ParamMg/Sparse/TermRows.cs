namespace ParamMg.Sparse;

/// <summary>Consecutive rows that share a stencil, as one term sees them.</summary>
/// <param name="FirstRow">The first of the rows.</param>
/// <param name="Rows">How many there are.</param>
/// <param name="RowsBefore">How many rows of the term's support come before them.</param>
/// <param name="FirstOffset">Where the stencil starts in <see cref="StencilTable.Offsets"/>.</param>
/// <param name="FirstValue">Where the term's part of it starts in <see cref="StencilTable.Values"/>.</param>
/// <param name="Entries">The length of the stencil.</param>
internal readonly record struct Run(
    int FirstRow, int Rows, int RowsBefore, int FirstOffset, int FirstValue, int Entries);

/// <summary>The support of one term of an affine matrix: the rows in which it has entries.</summary>
internal sealed class TermRows(StencilTable stencils, Run[] runs)
{
    private int[]? _indices;

    public StencilTable Stencils { get; } = stencils;

    public ReadOnlySpan<Run> Runs => runs;

    public int Count { get; } = runs.Length == 0 ? 0 : runs[^1].RowsBefore + runs[^1].Rows;

    /// <summary>The rows, ascending. The array is shared: do not change it.</summary>
    public int[] Indices => _indices ??= ListIndices();

    public static TermRows[] OfEachTerm(AffineMatrix matrix)
    {
        var runs = new List<Run>[matrix.Terms];
        for (int term = 0; term < runs.Length; term++)
            runs[term] = [];

        var rowsBefore = new int[matrix.Terms];
        for (int row = 0, rows; row < matrix.Size; row += rows)
        {
            int id = matrix.StencilOfRow[row];
            rows = matrix.RunLength(row);
            var stencil = matrix.Stencils[id];
            for (int place = 0; place < stencil.Terms.Length; place++)
            {
                int term = stencil.Terms[place], entries = stencil.Offsets.Length;
                int firstValue = matrix.Stencils.FirstValueOf(id) + (place * entries);
                runs[term].Add(
                    new Run(row, rows, rowsBefore[term], matrix.Stencils.FirstOffsetOf(id), firstValue, entries));
                rowsBefore[term] += rows;
            }
        }

        return Array.ConvertAll(runs, ofTerm => new TermRows(matrix.Stencils, [.. ofTerm]));
    }

    /// <summary>The runs that reach into the rows from first up to end.</summary>
    public ReadOnlySpan<Run> RunsWithin(int first, int end)
    {
        int from = RunsThatStartBefore(first);
        if (from > 0 && runs[from - 1].FirstRow + runs[from - 1].Rows > first)
            from--;
        return runs.AsSpan(from..RunsThatStartBefore(end));
    }

    /// <summary>How many rows of the support come before this row.</summary>
    public int CountBefore(int row)
    {
        int before = RunsThatStartBefore(row);
        return before == 0
            ? 0
            : runs[before - 1].RowsBefore + Math.Min(runs[before - 1].Rows, row - runs[before - 1].FirstRow);
    }

    private int RunsThatStartBefore(int row)
    {
        int low = 0, high = runs.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = runs[middle].FirstRow < row ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private int[] ListIndices()
    {
        var indices = new int[Count];
        foreach (var run in runs)
        {
            for (int i = 0; i < run.Rows; i++)
                indices[run.RowsBefore + i] = run.FirstRow + i;
        }

        return indices;
    }
}
