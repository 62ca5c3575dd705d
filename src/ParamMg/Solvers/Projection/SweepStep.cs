using ParamMg.Dense;

namespace ParamMg.Solvers.Projection;

/// <summary>One step of a sweep. The first has the constant leaf, and only compresses the frame.</summary>
internal sealed record SweepStep(Leaf Leaf, Transfer Transfer)
{
    public int OldRank => Transfer.Blocks.Rows / Leaf.Rank;

    public int Rank => Transfer.Blocks.Columns;

    /// <summary>
    /// The leading rows and columns of Σ_b moments[a, b] B_b, with a running fastest along the columns. Reshaped, the
    /// sums stand below each other. It lives in the workspace's scope.
    /// </summary>
    public Matrix Mix(LeafMoments moments, int rows, int columns, Workspace workspace)
    {
        int nodes = moments.Matrix.Rows;
        var mixed = workspace.TakeZeros(rows * nodes, columns);
        for (int a = 0; a < nodes; a++)
        {
            var sum = mixed.RowRange(a * rows, rows);
            var (first, end) = moments.IsDiagonal ? (a, a + 1) : (0, Leaf.Rank);
            for (int b = first; b < end; b++)
                sum.Add(moments.Matrix[a, b], Transfer.Blocks.Block(b * OldRank, 0, rows, columns));
        }

        return mixed.Reshape(rows, nodes * columns);
    }
}
