using ParamMg.Dense;

namespace ParamMg.Solvers.Projection;

/// <summary>Carries matrices from a basis U to Σₐ U Bₐ ⊗ φₐ, taking the mean over the leaf's parameter.</summary>
internal sealed class Congruence(Leaf leaf, Matrix transfer)
{
    // The result is symmetric, so it is computed in panels that start at the diagonal.
    private const int ColumnsInPanel = 48;

    // BLAS multiplies faster without a transpose, and this copy serves every block.
    private readonly Matrix _transposed = transfer.Transposed();

    private int OldRank => transfer.Rows / leaf.Rank;

    /// <summary>
    /// The projection of the symmetric M₀ + δ M₁ + δ² M₂. It is written over M₀ if it fits, since the blocks of many
    /// overlapping parameters are most of the method's memory.
    /// </summary>
    public Matrix Apply(Matrix constant, Matrix? linear, Matrix? quadratic, Workspace workspace)
    {
        int rank = transfer.Columns;
        Matrix product = workspace.Take(transfer.Rows, rank);
        Matrix combined = linear is null ? constant : workspace.Take(OldRank, OldRank);
        for (int a = 0; a < leaf.Rank; a++)
        {
            if (linear is { } slope)
            {
                constant.CopyTo(combined);
                combined.Add(leaf.Nodes[a], slope);
            }

            workspace.Algebra.Multiply(combined, Op.Plain, Block(transfer, a), Op.Plain, Block(product, a));
        }

        // δ times a leaf function lies partly outside the leaf, so δ² couples all nodes.
        for (int a = 0; a < leaf.Rank && quadratic is { } curvature; a++)
        {
            using var scope = workspace.Enter();
            var mixed = workspace.TakeZeros(OldRank, rank);
            for (int b = 0; b < leaf.Rank; b++)
                mixed.Add(leaf.SecondMoments[a, b], Block(transfer, b));
            workspace.Algebra.Multiply(curvature, Op.Plain, mixed, Op.Plain, Block(product, a), 1, 1);
        }

        var result = rank <= OldRank ? constant.Reshape(rank, rank) : Matrix.Allocate(rank, rank);
        for (int first = 0; first < rank; first += ColumnsInPanel)
        {
            int columns = Math.Min(ColumnsInPanel, rank - first);
            workspace.Algebra.Multiply(
                _transposed.RowRange(first, rank - first), Op.Plain, product.ColumnRange(first, columns), Op.Plain,
                result.Block(first, first, rank - first, columns));
        }

        Triangles.MirrorLower(result);
        return result;
    }

    /// <summary>The projection of G₀ + δ G₁, whose column t is also multiplied by load term t's power of p.</summary>
    public Matrix ApplyToLoads(Matrix constant, Matrix? linear, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var stacked = workspace.TakeZeros(transfer.Rows, constant.Columns);
        for (int a = 0; a < leaf.Rank; a++)
        {
            for (int t = 0; t < constant.Columns; t++)
            {
                var column = Block(stacked, a).ColumnRange(t, 1);
                column.Add(leaf.LoadWeights[t, a], constant.ColumnRange(t, 1));
                if (linear is { } slope)
                    column.Add(leaf.LinearLoadWeights[t, a], slope.ColumnRange(t, 1));
            }
        }

        var result = Matrix.Allocate(transfer.Columns, constant.Columns);
        workspace.Algebra.Multiply(transfer, Op.Transposed, stacked, Op.Plain, result);
        return result;
    }

    private Matrix Block(Matrix stacked, int node) => stacked.RowRange(node * OldRank, OldRank);
}
