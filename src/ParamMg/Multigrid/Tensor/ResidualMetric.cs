using ParamMg.Dense;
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
}
