using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Solvers.Projection.Residual;

/// <summary>Means over the later parameters, of the solution's coordinates c in a step's new basis.</summary>
/// <param name="Products">The mean of c cᵀ.</param>
/// <param name="SquaresAtNodes">The mean square of each entry of Bₐ c.</param>
internal sealed record CoordinateMoments(Matrix Products, double[] SquaresAtNodes)
{
    /// <summary>For each step of a steady problem's sweep. After the last, the one coordinate is 1.</summary>
    public static CoordinateMoments[] Of(List<SweepStep> steps, double[][] masses, Workspace workspace)
    {
        var moments = new CoordinateMoments[steps.Count];
        var products = new Matrix([1], 1, 1);
        for (int k = steps.Count - 1; k >= 0; k--)
        {
            using var scope = workspace.Enter();
            var (step, blocks) = (steps[k], steps[k].Transfer.Blocks);
            var weighted = workspace.Take(blocks.Rows, blocks.Columns);
            workspace.Algebra.Multiply(blocks, Op.Plain, products, Op.Plain, weighted);
            var squares = new double[blocks.Rows];
            for (int j = 0; j < blocks.Columns; j++)
                TensorPrimitives.MultiplyAddEstimate(weighted.Column(j), blocks.Column(j), squares, squares);
            moments[k] = new CoordinateMoments(products, squares);

            var mixed = step.Mix(step.Leaf.Moments(null, masses), step.OldRank, step.Rank, workspace);
            products = Matrix.Allocate(step.OldRank, step.OldRank);
            workspace.Algebra.Multiply(
                weighted.Reshape(step.OldRank, mixed.Columns), Op.Plain, mixed, Op.Transposed, products);
        }

        return moments;
    }
}
