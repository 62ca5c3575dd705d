using ParamMg.Sparse;

namespace ParamMg.Problems;

/// <summary>
/// The sizes in each row of an exported system, over the whole parameter grid. A size is the sum over the terms of
/// the absolute value times the largest absolute value of the parameter.
/// </summary>
internal sealed class RowProfile
{
    // Below this share of its summands, a sum is zero but for rounding.
    private const double Rounding = 1e-15;

    private readonly double[] _worstTerm;
    private readonly double[] _feedback;

    public RowProfile(ExportedSystem system)
    {
        int n = system.Size;
        Limits.RequireMemory(8.0 * 8 * n, "Examining the matrices");
        (Diagonal, LeastDiagonal, Load) = (new double[n], new double[n], new double[n]);
        (RowCoupling, ColumnCoupling, _worstTerm, _feedback) =
            (new double[n], new double[n], new double[n], new double[n]);
        for (int term = 0; term < system.Terms; term++)
        {
            if (system.Matrices[term] is { } matrix)
                AddMatrix(system, term, matrix);
            for (int row = 0; system.Loads[term] is { } load && row < n; row++)
                Load[row] += system.Weight(term) * Math.Abs(load[row]);
        }

        for (int term = 0; term < system.Terms; term++)
        {
            if (system.Matrices[term] is { } matrix)
                AddFeedback(system.Weight(term), matrix);
        }
    }

    /// <summary>The size of the diagonal entry.</summary>
    public double[] Diagonal { get; }

    /// <summary>The least value of the diagonal entry on the grid, rounded down.</summary>
    public double[] LeastDiagonal { get; }

    /// <summary>The size of the right-hand side.</summary>
    public double[] Load { get; }

    /// <summary>The size of all other entries of the row.</summary>
    public double[] RowCoupling { get; }

    /// <summary>The size of all other entries of the column.</summary>
    public double[] ColumnCoupling { get; }

    /// <summary>
    /// The relative change in the solution if the row is cut down to its diagonal: 0 for a Dirichlet row, the inverse
    /// of the penalty for a penalty row, and near 1 for an ordinary one. An unknown in other units also has a row
    /// that its diagonal dominates, but it acts on its neighbours more strongly by the same factor, which cancels.
    /// </summary>
    public double Looseness(int row)
    {
        if (Diagonal[row] == 0)
            return double.PositiveInfinity;
        if (RowCoupling[row] == 0)
            return 0;

        // Either the sum is dominated at every point, or each term is dominated by its own diagonal.
        double overall = LeastDiagonal[row] > 0 ? RowCoupling[row] / LeastDiagonal[row] : double.PositiveInfinity;
        return Math.Min(overall, _worstTerm[row]) * Math.Max(1, _feedback[row]);
    }

    public bool IsIsolated(int row) => RowCoupling[row] == 0 && ColumnCoupling[row] == 0;

    private void AddMatrix(ExportedSystem system, int term, SparseMatrix matrix)
    {
        double weight = system.Weight(term);
        ReadOnlySpan<int> starts = matrix.RowStarts, columns = matrix.ColumnIndices;
        var values = matrix.Values;
        for (int row = 0; row < matrix.Rows; row++)
        {
            if (starts[row] == starts[row + 1])
                continue;
            double diagonal = 0, others = 0;
            for (int at = starts[row]; at < starts[row + 1]; at++)
            {
                if (columns[at] == row)
                {
                    diagonal = values[at];
                    continue;
                }

                others += Math.Abs(values[at]);
                ColumnCoupling[columns[at]] += weight * Math.Abs(values[at]);
            }

            double least = system.LoweringFactor(term, diagonal) * diagonal;
            Diagonal[row] += weight * Math.Abs(diagonal);
            LeastDiagonal[row] += least - (Rounding * Math.Abs(least));
            RowCoupling[row] += weight * others;
            if (others > 0)
                _worstTerm[row] = Math.Max(_worstTerm[row], diagonal > 0 ? others / diagonal : double.PositiveInfinity);
        }
    }

    private void AddFeedback(double weight, SparseMatrix matrix)
    {
        ReadOnlySpan<int> starts = matrix.RowStarts, columns = matrix.ColumnIndices;
        var values = matrix.Values;
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int at = starts[row]; at < starts[row + 1]; at++)
            {
                if (columns[at] != row && values[at] != 0)
                    _feedback[row] = Math.Max(_feedback[row], weight * Math.Abs(values[at]) / Diagonal[columns[at]]);
            }
        }
    }
}
