using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>
/// Estimates the residual of an iterate, and of what it can be truncated to. It passes over the spatial frame once, and
/// then works on coordinates in that frame.
/// </summary>
internal sealed class ResidualGauge(
    AffineOperator matrix, HtBuffer load, RowScaling rows, ResidualMetric metric, TensorArithmetic arithmetic)
{
    // The residual keeps all but this share of itself, within a rank that follows the iterate's.
    private const double ShareIgnored = 0.2;
    private const double RankPerRank = 0.5;
    private const int LeastRank = 8;

    // So much of it is the noise of the sketch. To ask for less would only make its truncation dearer.
    private const double ShareOfNoise = 0.01;

    private readonly FoldedResidual _scaled = new(matrix, load, rows, arithmetic);
    private readonly FoldedResidual? _unscaled =
        rows == RowScaling.None ? null : new(matrix, load, RowScaling.None, arithmetic);

    private readonly int _carrier = matrix.Tree.Carrier;
    private readonly HtBuffer _trimmed = new(matrix.Tree);
    private Matrix _frame;
    private double[]? _lengths;
    private double? _trimmedWith;

    /// <summary>The iterate with the identity for its spatial frame.</summary>
    public HtBuffer Coordinates { get; } = new(matrix.Tree);

    /// <summary>The strongest part of the residual. Its spatial frame is folded.</summary>
    public HtBuffer Residual { get; } = new(matrix.Tree);

    public double ResidualNorm { get; private set; }

    /// <summary>The norm of the residual with its rows scaled.</summary>
    public double Misfit { get; private set; }

    public double RoundingLevel { get; private set; }

    /// <summary>The same where the rows are not scaled.</summary>
    public double UnscaledRoundingLevel { get; private set; }

    public int MostRank => RankFor(1);

    private Accuracy Accuracy => new(ShareIgnored, 0, MostRank);

    public void Measure(HtBuffer iterate)
    {
        (_frame, _lengths, _trimmedWith) = (iterate[_carrier], null, null);
        Coordinates.CopyAllButCarrier(iterate);
        Coordinates.Resize(_carrier, _frame.Columns, _frame.Columns).SetIdentity();
        RoundingLevel = metric.RoundingLevel(_frame, arithmetic.Workspace);
        UnscaledRoundingLevel =
            _unscaled is null ? RoundingLevel : metric.RoundingLevel(_frame, RowScaling.None, arithmetic.Workspace);
        _scaled.SetFrame(_frame);
        _unscaled?.SetFrame(_frame);
        Misfit = _scaled.Compress(Coordinates, Accuracy, Residual);
        ResidualNorm = _unscaled?.Norm(Coordinates, Accuracy, Residual) ?? Misfit;
    }

    /// <summary>Leaves the residual only a share of the rank that it may have.</summary>
    public void NarrowResidual(double share)
    {
        if (RankFor(share) < Residual.MaxRank)
            arithmetic.Truncate(arithmetic.Sum(1, Residual), new(ShareOfNoise, 0, RankFor(share)), Residual, null);
    }

    /// <summary>Replaces the residual by that of the rows as they were given.</summary>
    public void UnscaleResidual() => _unscaled?.Compress(Coordinates, Accuracy, Residual);

    /// <summary>The iterate that was measured, truncated with a budget in the metric.</summary>
    public HtBuffer Trim(double budget)
    {
        HtBuffer coordinates = TrimCoordinates(budget), trimmed = new(matrix.Tree);
        trimmed.CopyAllButCarrier(coordinates);
        var frame = trimmed.Resize(_carrier, _frame.Rows, coordinates.Rank(_carrier));
        TallMatrices.Multiply(_frame, coordinates[_carrier], Op.Plain, frame, arithmetic.Workspace);
        return trimmed;
    }

    public double MisfitAfterTrim(double budget) => _scaled.Norm(TrimCoordinates(budget), Accuracy, Residual);

    public double ResidualAfterTrim(double budget) =>
        (_unscaled ?? _scaled).Norm(TrimCoordinates(budget), Accuracy, Residual);

    private int RankFor(double share) => LeastRank + (int)(share * RankPerRank * Coordinates.MaxRank);

    /// <summary>The columns of the spatial frame must be orthogonal in the metric, as truncation leaves them.</summary>
    private HtBuffer TrimCoordinates(double budget)
    {
        if (budget == _trimmedWith)
            return _trimmed;
        double[] lengths = _lengths ??= MeasureColumns();
        _trimmed.CopyFrom(Coordinates);
        for (int j = 0; j < lengths.Length; j++)
            _trimmed[_carrier][j, j] = lengths[j];
        arithmetic.Truncate(arithmetic.Sum(1, _trimmed), new Accuracy(0, budget), _trimmed, null);
        for (int j = 0; j < lengths.Length; j++)
            _trimmed[_carrier].RowRange(j, 1).Scale(lengths[j] > 0 ? 1 / lengths[j] : 0);
        _trimmedWith = budget;
        return _trimmed;
    }

    private double[] MeasureColumns()
    {
        using var scope = arithmetic.Workspace.Enter();
        var gram = NodeSpectra.TakeGram(_frame, metric, arithmetic.Workspace);
        return [.. Enumerable.Range(0, gram.Rows).Select(j => Math.Sqrt(gram[j, j]))];
    }
}
