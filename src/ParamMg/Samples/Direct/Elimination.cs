using CSparse;
using CSparse.Ordering;
using CompressedColumns = CSparse.Double.SparseMatrix;

namespace ParamMg.Samples.Direct;

/// <summary>CSparse.NET's minimum degree ordering of a pattern, and the shape of the Cholesky factor in it.</summary>
internal sealed class Elimination
{
    // What a step of substitution costs apart from its entries.
    private const long StepInEntries = 8;

    private readonly int[] _starts;
    private readonly int[] _neighbours;
    private readonly int[] _parents;

    public Elimination(SparsePattern pattern)
    {
        var ones = new double[pattern.Columns.Length];
        Array.Fill(ones, 1);
        var shape = new CompressedColumns(pattern.Size, pattern.Size, ones, pattern.Columns, pattern.RowStarts);
        Order = AMD.Generate(shape, ColumnOrdering.MinimumDegreeAtPlusA);
        var symmetric = shape.Add(shape.Transpose());
        (_starts, _neighbours, Places) = (symmetric.ColumnPointers, symmetric.RowIndices, new int[pattern.Size]);
        for (int k = 0; k < Places.Length; k++)
            Places[Order[k]] = k;

        int[] counts = Counts = new int[pattern.Size];
        _parents = Walk((_, column) => counts[column]++);
    }

    /// <summary>The unknown that is eliminated at each step.</summary>
    public int[] Order { get; }

    /// <summary>The step at which each unknown is eliminated.</summary>
    public int[] Places { get; }

    /// <summary>The entries below the diagonal in each column of the factor.</summary>
    public int[] Counts { get; }

    /// <summary>
    /// Reorders the steps, with the same fill, so that each of the <see cref="Branches"/> and then the trunk is in one
    /// piece. It may be called once. Returns the first step of each, and the end.
    /// </summary>
    public int[] SortByBranch()
    {
        int[] branches = Branches.Of(_parents, Array.ConvertAll(Counts, static count => count + StepInEntries));
        int[] steps = [.. Enumerable.Range(0, branches.Length).OrderBy(k => branches[k])];
        int[] order = [.. Order], counts = [.. Counts];
        for (int k = 0; k < steps.Length; k++)
            (Order[k], Counts[k], Places[order[steps[k]]]) = (order[steps[k]], counts[steps[k]], k);
        return [.. Enumerable.Range(0, Branches.Count + 2).Select(branch => branches.Count(own => own < branch))];
    }

    /// <summary>The strictly lower triangle: where each column starts, and the ascending rows of its entries.</summary>
    public (int[] Starts, int[] Rows) Columns()
    {
        var starts = new int[Counts.Length + 1];
        for (int k = 0; k < Counts.Length; k++)
            starts[k + 1] = checked(starts[k] + Counts[k]);
        int[] next = [.. starts], rows = new int[starts[^1]];
        Walk((row, column) => rows[next[column]++] = row);
        return (starts, rows);
    }

    /// <summary>
    /// Visits the entries row by row. Row k has one in each column on the paths from its own entries up the
    /// elimination tree, whose parents it returns.
    /// </summary>
    private int[] Walk(Action<int, int> visit)
    {
        int[] parents = new int[Places.Length], lastRow = new int[Places.Length];
        for (int k = 0; k < Places.Length; k++)
        {
            (parents[k], lastRow[k]) = (-1, k);
            for (int at = _starts[Order[k]]; at < _starts[Order[k] + 1]; at++)
            {
                for (int i = Places[_neighbours[at]]; i < k && lastRow[i] != k; i = parents[i])
                {
                    (parents[i], lastRow[i]) = (parents[i] < 0 ? k : parents[i], k);
                    visit(k, i);
                }
            }
        }

        return parents;
    }
}
