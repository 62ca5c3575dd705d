using ParamMg.Dense;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// Carries matrices from a basis U to Σₐ U Bₐ ⊗ φₐ, taking the mean over the leaf's parameter. A matrix K with the
/// factor g(p) becomes Σₐ Σ_b mean(φₐ g φ_b) Bₐᵀ K B_b.
/// </summary>
/// <param name="leaf">The functions φₐ.</param>
/// <param name="transfer">The blocks Bₐ, one below the other.</param>
internal sealed class Congruence(Leaf leaf, Matrix transfer)
{
    // Every block is multiplied by it, which goes faster without a transpose.
    private readonly Matrix _transposed = transfer.Transposed();

    public Leaf Leaf => leaf;

    public Matrix Transfer => transfer;

    private int OldRank => transfer.Rows / leaf.Rank;

    public Matrix RowsAt(Matrix stacked, int node) => stacked.RowRange(node * OldRank, OldRank);

    /// <summary>
    /// The sum of the sources' projections. It is written over the first of them if it fits, since the blocks of many
    /// overlapping terms are most of the method's memory.
    /// </summary>
    public Matrix Apply((LeafMoments Moments, Matrix Matrix)[] sources, bool symmetric, Workspace workspace)
    {
        int rank = transfer.Columns;
        var product = workspace.Take(transfer.Rows, rank);

        // A factor that couples the nodes costs a product for each node. Beyond that many, pairs of nodes cost less.
        var coupling = Array.FindAll(sources, static source => !source.Moments.IsDiagonal);
        bool byPairs = coupling.Length > leaf.Rank;
        var combined = byPairs ? sources : Array.FindAll(sources, static source => source.Moments.IsDiagonal);
        for (int a = 0; a < leaf.Rank; a++)
        {
            MultiplyCombined(combined, a, a, product, 0, workspace);
            for (int b = 0; byPairs && b < leaf.Rank; b++)
            {
                if (b != a)
                    MultiplyCombined(coupling, a, b, product, 1, workspace);
            }

            foreach (var (moments, matrix) in byPairs ? [] : coupling)
                AddCoupled(moments.Matrix, matrix, a, product, workspace);
        }

        var result = rank <= OldRank ? sources[0].Matrix.Reshape(rank, rank) : Matrix.Allocate(rank, rank);
        if (symmetric)
            workspace.Algebra.MultiplySymmetric(_transposed, product, result);
        else
            workspace.Algebra.Multiply(_transposed, Op.Plain, product, Op.Plain, result);
        return result;
    }

    /// <summary>The rows of node a become beta times themselves, plus (Σ moments[a, b] K) B_b.</summary>
    private void MultiplyCombined(
        (LeafMoments Moments, Matrix Matrix)[] sources, int a, int b, Matrix product, double beta, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var (sum, factor) = sources is [var only]
            ? (only.Matrix, only.Moments.Matrix[a, b])
            : (workspace.TakeZeros(OldRank, OldRank), 1);
        foreach (var (moments, matrix) in sources.Length == 1 ? [] : sources)
            sum.Add(moments.Matrix[a, b], matrix);
        workspace.Algebra.Multiply(sum, Op.Plain, RowsAt(transfer, b), Op.Plain, RowsAt(product, a), factor, beta);
    }

    private void AddCoupled(Matrix moments, Matrix matrix, int a, Matrix product, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var mixed = workspace.TakeZeros(OldRank, transfer.Columns);
        for (int b = 0; b < leaf.Rank; b++)
            mixed.Add(moments[a, b], RowsAt(transfer, b));
        workspace.Algebra.Multiply(matrix, Op.Plain, mixed, Op.Plain, RowsAt(product, a), 1, 1);
    }
}
