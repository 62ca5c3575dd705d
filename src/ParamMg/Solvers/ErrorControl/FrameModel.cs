using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solvers.Frames;
using ParamMg.Solvers.Sampling;

namespace ParamMg.Solvers.ErrorControl;

/// <summary>A frame's solutions at some points. Arrays are indexed by quantity and then by point.</summary>
/// <param name="Histories">The coordinates in the basis.</param>
/// <param name="Values">The quantities, as <see cref="Readout.Values"/> gives them.</param>
/// <param name="Sizes">What errors are relative to.</param>
/// <param name="Allowed">The absolute error that is allowed.</param>
internal sealed record FrameValues(Matrix Histories, Matrix[] Values, double[][] Sizes, double[][] Allowed);

/// <summary>
/// A frame as a cheap model of the problem: its solution at any point, and the error that is allowed there. It stands
/// in for accurate solves wherever many points are needed.
/// </summary>
internal sealed class FrameModel
{
    // Of the histories and their sketches. Several arrays of this size are held together.
    private const double NumbersAtOnce = 1 << 20;

    private readonly AffineSystem _system;
    private readonly Matrix _loadSketch;
    private readonly double[] _loadSizes;

    // For each term of the matrix, ‖ |Aₜ| |u| ‖ / ‖u‖ in a typical field.
    private double[]? _termSizes;

    /// <param name="problem">The problem, for its outputs and boundary values.</param>
    /// <param name="system">Its system, or an approximation of it, with the load that the user gave.</param>
    /// <param name="frame">A frame of that system, which may be shifted.</param>
    /// <param name="demands">What must hold.</param>
    /// <param name="workspace">Scratch memory.</param>
    public FrameModel(Problem problem, AffineSystem system, Frame frame, Demands demands, Workspace workspace)
    {
        (_system, Frame, Demands, Readout) = (system, frame, demands, new Readout(problem, frame, workspace));
        _loadSketch = frame.Projection.Sketch.Of(system.Load).RowRange(0, RowSketch.Buckets);
        _loadSizes = _loadSketch.Lengths();
        (Resolutions, Scales) = (new Resolution[Quantities], new ErrorScale[Quantities]);
        Calibration = [.. Enumerable.Repeat(1.0, Quantities)];
    }

    /// <summary>The system as it was before the frame's shift.</summary>
    public AffineSystem System => _system;

    public Frame Frame { get; }

    public Demands Demands { get; }

    public Readout Readout { get; }

    public int Quantities => Readout.Quantities;

    /// <summary>How many histories to hold at a time, where there is a choice.</summary>
    public int PointsAtOnce => (int)Math.Clamp(
        NumbersAtOnce / ((double)_system.Time.Instants() * (Frame.Rank + RowSketch.Buckets)), 4, 128);

    public Resolution[] Resolutions { get; }

    /// <summary>As learnt from the latest sample of the parameter space.</summary>
    public ErrorScale[] Scales { get; }

    /// <summary>For each quantity, true errors over their estimates, as sample solves have shown.</summary>
    public double[] Calibration { get; }

    /// <summary>The solutions at a sample of the parameter space, from which the scales are learnt anew.</summary>
    public FrameValues Learn(TestPoints sample, Workspace workspace) => Solve(sample.Points, sample.Weights, workspace);

    /// <summary>The solutions at any points. They live in the workspace's scope.</summary>
    public FrameValues Solve(Matrix points, Workspace workspace) => Solve(points, null, workspace);

    /// <summary>
    /// Sets fields to those of the coordinates, with a column for each, or to their part in the basis.
    /// </summary>
    public void Expand(Matrix coordinates, bool whole, Matrix fields, Workspace workspace)
    {
        TallMatrices.Multiply(Frame.Basis, coordinates, Op.Plain, fields, workspace);
        for (int j = 0; whole && Frame.Offset > 0 && j < fields.Columns; j++)
            fields.ColumnRange(j, 1).Add(1, Frame.Columns.ColumnRange(0, 1));
    }

    /// <summary>
    /// About the residual that rounding leaves at a point where the field has this size in an instant.
    /// </summary>
    public double ResidualRounding(ReadOnlySpan<double> point, double fieldSize)
    {
        double sum = LoadSummands(point);
        for (int term = 0; term < _system.Matrix.Terms && _termSizes is not null; term++)
            sum += Math.Abs(_system.Coefficients[term].At(point)) * _termSizes[term] * fieldSize;
        return Precision.UnitRoundoff * sum;
    }

    private FrameValues Solve(Matrix points, double[]? weights, Workspace workspace)
    {
        var histories = Frame.Projection.Solve(points, Frame.Rank, workspace);
        var values = Readout.Values(points, histories, whole: true, workspace);
        foreach (int s in PointsWithoutLoad(points, workspace))
            Array.ForEach(values, quantity => quantity.Column(s).Clear());

        double[][] norms = Array.ConvertAll(values, static quantity => quantity.Lengths());
        if (_termSizes is null)
            MeasureSummands(points, histories, norms[0], workspace);

        // The field is judged by its own typical size, and the outputs by the field's size at each point.
        var (sizes, allowed) = (new double[Quantities][], new double[Quantities][]);
        var ofField = new double[points.Columns];
        for (int j = 0; j < Quantities; j++)
        {
            var scale = weights is null ? Scales[j] : Scales[j] = new(values[j], weights, norms[0], Resolutions[j]);
            sizes[j] = [.. norms[j].Select((norm, s) => scale.Size(norm, ofField[s]))];
            allowed[j] = [.. norms[j].Select((norm, s) => scale.Allowed(norm, ofField[s], Demands.Error))];
            ofField = sizes[0];
        }

        return new FrameValues(histories, values, sizes, allowed);
    }

    /// <summary>There the solution is zero, whatever rounding and the origin have left of it.</summary>
    private List<int> PointsWithoutLoad(Matrix points, Workspace workspace)
    {
        if (_system.Time is not null || Readout.HasBoundaryValues)
            return [];
        using var scope = workspace.Enter();
        var factors = FrameProjection.Factors(_system.Load.Select(static term => term.Coefficient), points, workspace);
        var loads = workspace.Take(_loadSketch.Rows, points.Columns);
        workspace.Algebra.Multiply(_loadSketch, Op.Plain, factors, Op.Plain, loads);
        TensorPrimitives.Abs(factors.Span, factors.Span);
        double[] sizes = loads.Lengths();
        return [.. Enumerable.Range(0, sizes.Length).Where(s =>
            sizes[s] <= ErrorScale.Rounding * TensorPrimitives.Dot<double>(factors.Column(s), _loadSizes))];
    }

    private double LoadSummands(ReadOnlySpan<double> point)
    {
        double sum = 0;
        for (int l = 0; l < _loadSizes.Length; l++)
            sum += Math.Abs(_system.Load[l].Coefficient.At(point)) * _loadSizes[l];
        return sum;
    }

    /// <summary>Finds how much cancels in the outputs and in A u, from the largest field that is known.</summary>
    private void MeasureSummands(Matrix points, Matrix histories, double[] norms, Workspace workspace)
    {
        using var scope = workspace.Enter();
        int largest = Math.Max(TensorPrimitives.IndexOfMax<double>(norms), 0), instants = _system.Time.Instants();
        var field = workspace.TakeZeros(_system.Size, 1);
        var history = histories.ColumnRange(largest, 1).ByInstant(instants);
        int instant = Math.Max(TensorPrimitives.IndexOfMax<double>(history.Lengths()), 0);
        Expand(history.ColumnRange(instant, 1), whole: true, field, workspace);

        double size = Math.Max(TensorPrimitives.Norm<double>(field.Span), norms[largest] / Math.Sqrt(instants));
        bool known = size > 0 && double.IsFinite(size);
        double[] summands = known ? Readout.Summands(points.Column(largest), field.Span, size) : new double[Quantities];
        bool varies = _system.Parameters.SkipLast(_system.Time is null ? 0 : 1).Any(static p => p.Count > 1);
        for (int j = 0; j < Quantities; j++)
            Resolutions[j] = new Resolution(summands[j]) { Noise = ErrorScale.Rounding, IsConstant = !varies };
        if (known)
            _termSizes = [.. Enumerable.Range(0, _system.Matrix.Terms).Select(term => TermSize(term, field) / size)];
    }

    private double TermSize(int term, Matrix field)
    {
        var rows = _system.Matrix.RowsOf(term);
        double square = 0;
        foreach (var run in rows.Runs)
        {
            double sum = TensorPrimitives.SumOfMagnitudes(rows.Stencils.Values.Slice(run.FirstValue, run.Entries));
            square += sum * sum * TensorPrimitives.SumOfSquares<double>(field.Span.Slice(run.FirstRow, run.Rows));
        }

        return Math.Sqrt(square) / (_system.Time is { } time && time.IsMass[term] ? time.Step : 1);
    }
}
