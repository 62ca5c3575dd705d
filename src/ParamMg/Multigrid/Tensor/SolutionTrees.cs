using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor;

/// <summary>Moves a solution to another tree, truncating in the norm of its residual.</summary>
internal static class SolutionTrees
{
    /// <summary>It adds about the allowed amount to the residual's root mean square.</summary>
    public static HtTensor Convert(
        AffineSystem system, HtTensor solution, DimensionTree target, double allowed, int maxRank, Workspace workspace)
    {
        var coefficients = new TermCoefficients(system);
        var mean = FixedMatrix.Of(system.Matrix, coefficients.Means());
        var metric = new ResidualMetric(system.Matrix, mean, coefficients, null, RowScaling.None);
        var tensor = GridScaling.Import(solution, coefficients.Parameters, solution.Tree, workspace);
        var frame = tensor[1].Clone();
        var basis = MakeOrthonormal(metric, frame, tensor, workspace);
        double tolerance = allowed / Math.Sqrt(tensor[1].SumOfSquares());
        var moved = TreeConversion.Convert(tensor.ToTensor(), target, tolerance, workspace);
        if (moved.Ranks.Max() > maxRank)
            moved = HtAlgebra.Truncate(moved, new Accuracy(0, 0, maxRank), workspace, out _);

        var result = HtBuffer.View(moved);
        TallMatrices.Multiply(basis, moved.Node(1), Op.Plain, result.Resize(1, basis.Rows, moved.Ranks[1]), workspace);
        return GridScaling.Export(result, coefficients.Parameters);
    }

    /// <summary>
    /// Returns a basis that is orthonormal in the metric, and gives the tensor the frame's coordinates.
    /// </summary>
    private static Matrix MakeOrthonormal(ResidualMetric metric, Matrix frame, HtBuffer tensor, Workspace workspace)
    {
        int rank = Math.Min(frame.Rows, frame.Columns);
        Matrix r = Matrix.Allocate(rank, frame.Columns), vectors = Matrix.Allocate(rank, rank);
        TallMatrices.Qr(frame, r, formQ: true, workspace);
        var basis = frame.ColumnRange(0, rank);
        var squares = new double[rank];
        metric.Gram(basis, vectors, workspace);
        workspace.Algebra.SymmetricEigen(vectors, squares, workspace);
        TallMatrices.MultiplyInPlace(basis, vectors, 0, workspace);

        var coordinates = tensor.Resize(1, rank, frame.Columns);
        workspace.Algebra.Multiply(vectors, Op.Transposed, r, Op.Plain, coordinates);
        for (int j = 0; j < rank; j++)
        {
            double length = Math.Sqrt(Math.Max(squares[j], 1e-16 * squares[^1]));
            basis.ColumnRange(j, 1).Scale(1 / length);
            coordinates.RowRange(j, 1).Scale(length);
        }

        return basis;
    }
}
