using ParamMg.Dense;
using ParamMg.Multigrid.Tensor;
using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Solutions;
using ParamMg.Solvers.Frames;
using ParamMg.Solvers.Sampling;
using ParamMg.Tensors;

namespace ParamMg.Solvers.ErrorControl;

/// <summary>
/// Measures a tensor. Its distance from the reference's frame is taken at many points that did not build it, corners
/// included, and the frame's own measured error is added to that.
/// </summary>
internal sealed class TensorJudge(Reference reference, Workspace workspace)
{
    // Points cost the cube of the rank. There are as many as this much work pays for, within these bounds.
    private const double Work = 6e7;
    private const int FewestPoints = 128, MostPoints = 512, Histories = 48;

    // Fields are formed for so many points at a time.
    private const int FieldsAtOnce = 16;

    // The share of its square by which a residual that is reported as it is may be off.
    private const double TrustedDoubt = 0.06;

    // Parts of this share of a residual's length are nearly orthogonal to it, so they change it by 2% at most.
    private const double NegligibleShare = 0.2;

    // A sampled residual is good to about a tenth.
    private const double SamplingMargin = 1.2;

    // The same tensor must get the same verdict twice.
    private readonly Dictionary<int, TestPoints> _points = [];

    private FrameModel Model => reference.Model;

    /// <summary>A tensor whose spatial leaf is the frame's columns, perhaps with a way to its residual.</summary>
    public Candidate InFrame(HtTensor tensor, AffineSystem system, IGridResidual? onGrid, int thoroughness)
    {
        using var scope = workspace.Enter();
        var (sample, values) = (Points(system, thoroughness), Values(tensor, system));
        var errors = Measure(values, inFrame: true, sample);
        var sampled = new Lazy<double>(() => SampleResidual(values, inFrame: true, system));
        var found = onGrid?.Measure(onGrid.IsCostly ? NegligibleShare * sampled.Value * reference.LoadSize : 0);
        if (found is { LeftOut: > 0 } rough && !IsTrusted(rough) && IsTrusted(rough with { LeftOut = 0 }))
            found = onGrid!.Measure(0);
        if (found is not { } residual)
            return Judged(tensor, system, true, errors, sampled.Value, ResidualKind.Sampled);

        // Inner products lose half the digits. Orthogonalising loses none, but costs several times as much.
        double relative = IsTrusted(residual)
            ? Math.Sqrt(residual.Square / LoadNorm.Of(system, workspace).Square)
            : TensorResidual.Norm(system, tensor, workspace);
        return Judged(tensor, system, true, errors, relative, ResidualKind.Exact);
    }

    /// <summary>Any tensor of a steady problem.</summary>
    public Candidate Any(HtTensor tensor, AffineSystem system, int thoroughness = 1)
    {
        using var scope = workspace.Enter();
        var (sample, values) = (Points(system, thoroughness), Values(tensor, system));
        var errors = Measure(values, inFrame: false, sample);
        return system.Exact is null
            ? Judged(tensor, system, false, errors, TensorResidual.Norm(system, tensor, workspace), ResidualKind.Exact)
            : Judged(
                tensor, system, false, errors, SampleResidual(values, inFrame: false, system), ResidualKind.Sampled);
    }

    /// <summary>The tensor of the central field, where the frame's solution is that everywhere.</summary>
    public Candidate Constant(AffineSystem system)
    {
        var (tensor, quality) = (SolutionTensors.Constant(system, reference.CentralField()), reference.Quality);
        double sketched = quality.End == FrameEnd.Unstable ? double.PositiveInfinity : quality.Residual;
        var (residual, kind) = system is { Time: null, Exact: null }
            ? (TensorResidual.Norm(system, tensor, workspace), ResidualKind.Exact)
            : (Errors.Ratio(sketched, reference.LoadSize), ResidualKind.Sampled);
        return Judged(tensor, system, false, quality.Errors, residual, kind);
    }

    /// <summary>The errors of any tensor of a steady problem.</summary>
    public Errors ErrorsOf(HtTensor tensor, AffineSystem system)
    {
        using var scope = workspace.Enter();
        return Measure(Values(tensor, system), inFrame: false, Points(system, 1));
    }

    public TensorValues Values(HtTensor tensor, AffineSystem system) =>
        new(tensor, system, Model.Demands.Strictest, workspace);

    /// <summary>The absolute distance of a tensor from the frame's solutions, by quantity and then by point.</summary>
    public double[][] Distances(TensorValues values, bool inFrame, Matrix points, Matrix histories)
    {
        using var scope = workspace.Enter();
        var own = values.At(points, workspace);
        if (inFrame)
        {
            var differences = InBasis(own);
            differences.Add(-1, histories);
            var quantities = Model.Readout.Values(points, differences, whole: false, workspace);
            return Array.ConvertAll(quantities, MatrixColumns.Lengths);
        }

        double[][] distances = [.. Enumerable.Range(0, Model.Quantities).Select(_ => new double[points.Columns])];
        for (int first = 0; first < points.Columns; first += FieldsAtOnce)
        {
            using var inner = workspace.Enter();
            int count = Math.Min(FieldsAtOnce, points.Columns - first);
            var fields = workspace.Take(Model.System.Size, count);
            Model.Expand(histories.ColumnRange(first, count), whole: true, fields, workspace);
            TallMatrices.Multiply(values.Space, own.ColumnRange(first, count), Op.Plain, fields, workspace, -1, 1);
            foreach (var (j, sizes) in Model.Readout.Sizes(points.ColumnRange(first, count), fields, workspace).Index())
                sizes.CopyTo(distances[j], first);
        }

        return distances;
    }

    /// <summary>Whether a residual is accurate enough to report, and clearly on one side of the allowed one.</summary>
    private bool IsTrusted(ResidualSquare residual)
    {
        double doubt = residual.Rounding + residual.LeftOut, allowed = reference.AllowedResidual;
        return doubt <= TrustedDoubt * residual.Square && Math.Abs(residual.Square - (allowed * allowed)) > 4 * doubt;
    }

    private TestPoints Points(AffineSystem system, int thoroughness)
    {
        double cost = Math.Pow(Model.Frame.Rank, 3) + ((double)Model.System.Size * Model.Frame.Rank);
        int count = system.Time is null ? (int)Math.Clamp(Work / cost, FewestPoints, MostPoints) : Histories;
        return _points.TryGetValue(thoroughness, out var known)
            ? known
            : _points[thoroughness] = TestPoints.Draw(reference.SamplerFor(system), thoroughness * count);
    }

    private Errors Measure(TensorValues values, bool inFrame, TestPoints sample)
    {
        using var scope = workspace.Enter();
        var solved = Model.Learn(sample, workspace);
        double[][] distances = Distances(values, inFrame, sample.Points, solved.Histories);
        return Errors.Of(sample, solved, Model.System.Time.Instants(), (j, s) => distances[j][s])
            .Plus(reference.Quality.Errors);
    }

    /// <summary>
    /// Coordinates without the origin's, and with zeros for the columns that the frame has gained since.
    /// </summary>
    private Matrix InBasis(Matrix histories)
    {
        var (frame, instants) = (Model.Frame, Model.System.Time.Instants());
        int rank = (histories.Rows / instants) - frame.Offset;
        var padded = workspace.TakeZeros(frame.Rank * instants, histories.Columns);
        histories.ByInstant(instants).RowRange(frame.Offset, rank).CopyTo(padded.ByInstant(instants).RowRange(0, rank));
        return padded;
    }

    /// <summary>
    /// Like the exact residual it is that of the grid. Where nothing hangs on it, a few points will do.
    /// </summary>
    private double SampleResidual(TensorValues values, bool inFrame, AffineSystem system)
    {
        int wanted = system.Time is not null ? Histories : FewestPoints;
        var sample = TestPoints.Draw(
            reference.SamplerFor(system), Model.Demands.Residual is null ? wanted / 4 : 2 * wanted, onGrid: true);

        // The sketch knows only the terms that stand for a log-normal σ.
        bool sketches = inFrame && (system.Exact is null || system.Time is not null);
        var lengths = new List<double>();
        for (int first = 0, size = sketches ? Model.PointsAtOnce : FieldsAtOnce; first < sample.Drawn; first += size)
        {
            using var scope = workspace.Enter();
            var points = sample.Points.ColumnRange(first, Math.Min(size, sample.Drawn - first));
            var own = values.At(points, workspace);
            lengths.AddRange(sketches
                ? FrameTrial.PlainResiduals(
                    Model.Frame, Model.Frame.Projection.Sketch.Of(points, InBasis(own), workspace))
                : WholeResiduals(points, values.Space, own));
        }

        return Errors.Ratio(sample.RootMeanSquare(s => lengths[s]), reference.LoadSize);
    }

    private double[] WholeResiduals(Matrix points, Matrix space, Matrix coordinates)
    {
        var fields = workspace.Take(space.Rows, points.Columns);
        var residuals = workspace.Take(space.Rows, points.Columns);
        TallMatrices.Multiply(space, coordinates, Op.Plain, fields, workspace);
        Model.System.Residuals(points, fields, residuals, workspace);
        return residuals.Lengths();
    }

    private Candidate Judged(
        HtTensor tensor, AffineSystem system, bool inFrame, Errors errors, double residual, ResidualKind kind)
    {
        double margin = kind == ResidualKind.Sampled ? SamplingMargin : 1;
        double shortfall = Model.Demands.Residual is null
            ? 0
            : Errors.Ratio(margin * residual * reference.LoadSize, reference.AllowedResidual);
        return new Candidate(tensor, system, inFrame, errors, residual, kind, shortfall);
    }
}
