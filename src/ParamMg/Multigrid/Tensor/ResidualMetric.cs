using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Sparse;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor;

/// <summary>
/// The mean of ‖A(p) v‖² over the grid. What a truncation of the solution loses in this norm is about what it adds to
/// the residual, whereas a Euclidean error adds up to the condition number times as much.
/// </summary>
internal sealed class ResidualMetric(
    AffineMatrix matrix, AffineMatrix mean, TermCoefficients coefficients, double[]?[]? weights, RowScaling scaling)
    : IFrameMetric
{
    /// <summary>A misfit within this factor of the rounding level may be all rounding.</summary>
    public const double NearRounding = 30;

    private readonly double[] _diagonal = mean.Diagonal(0);
    private readonly double[] _deviations = coefficients.Deviations();

    public static ResidualMetric Of(AffineSystem system)
    {
        var coefficients = new TermCoefficients(system);
        var mean = FixedMatrix.Of(system.Matrix, coefficients.Means());
        return new(system.Matrix, mean, coefficients, null, RowScaling.None);
    }

    public double[]? Weights(int mode) => weights?[mode];

    public void Gram(Matrix frame, Matrix gram, Workspace workspace)
    {
        using var scope = workspace.Enter();
        Matrix image = workspace.Take(frame.Rows, frame.Columns), part = workspace.Take(gram.Rows, gram.Columns);
        mean.Apply(0, frame, image, workspace);
        scaling.Apply(image);
        TallMatrices.Gram(image, gram, workspace);
        for (int term = 1; term < matrix.Terms; term++)
        {
            var rows = image.Reshape(matrix.RowsOf(term).Count, frame.Columns);
            if (rows.IsEmpty || _deviations[term] == 0)
                continue;
            matrix.ApplyOnSupport(term, frame, rows, workspace);
            rows.Scale(_deviations[term]);
            scaling.Apply(rows, matrix.RowsOf(term).Indices);
            TallMatrices.Gram(rows, part, workspace);
            gram.Add(1, part);
        }
    }

    /// <summary>
    /// About the residual that comes from rounding the entries of a spatial frame that holds the weight.
    /// </summary>
    public double RoundingLevel(Matrix frame, Workspace workspace) => RoundingLevel(frame, scaling, workspace);

    /// <summary>The same with the rows scaled in another way.</summary>
    public double RoundingLevel(Matrix frame, RowScaling rows, Workspace workspace) =>
        Precision.UnitRoundoff * rows.Norm(frame, workspace, _diagonal);

    /// <summary>
    /// Moves a solution to another tree, and adds about the given amount to its residual's root mean square.
    /// </summary>
    public HtTensor Convert(HtTensor solution, DimensionTree target, double allowed, int maxRank, Workspace workspace)
    {
        var tensor = GridScaling.Import(solution, coefficients.Parameters, solution.Tree, workspace);
        var frame = tensor[1].Clone();
        var basis = MakeOrthonormal(frame, tensor, workspace);
        double tolerance = allowed / Math.Sqrt(tensor[1].SumOfSquares());
        var moved = TreeConversion.Convert(tensor.ToTensor(), target, tolerance, workspace);
        if (moved.Ranks.Max() > maxRank)
            moved = HtAlgebra.Truncate(moved, new Accuracy(0, 0, maxRank), workspace, out _);

        var result = HtBuffer.View(moved);
        TallMatrices.Multiply(basis, moved.Node(1), Op.Plain, result.Resize(1, basis.Rows, moved.Ranks[1]), workspace);
        return GridScaling.Export(result, coefficients.Parameters);
    }

    /// <summary>
    /// Returns a basis that is orthonormal in this norm, and gives the tensor the frame's coordinates.
    /// </summary>
    private Matrix MakeOrthonormal(Matrix frame, HtBuffer tensor, Workspace workspace)
    {
        int rank = Math.Min(frame.Rows, frame.Columns);
        Matrix r = Matrix.Allocate(rank, frame.Columns), vectors = Matrix.Allocate(rank, rank);
        TallMatrices.Qr(frame, r, formQ: true, workspace);
        var basis = frame.ColumnRange(0, rank);
        var squares = new double[rank];
        Gram(basis, vectors, workspace);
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
