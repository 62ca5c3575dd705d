using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Samples.Marching;
using ParamMg.Solvers.Frames;
using ParamMg.Solvers.Sampling;
using ParamMg.Solvers.Values;

namespace ParamMg.Solvers.ErrorControl;

/// <summary>
/// The frame that every method's tensor is measured against, and that the projection method also builds on. Its own
/// error is measured by sample solves.
/// </summary>
internal sealed class Reference
{
    // Shares of the allowed error: the frame's, and that of interpolating continuous parameters.
    private const double FrameShare = 0.2, ValuesShare = 0.5;

    // Where rounding is forgiven, a residual within this multiple of its level passes.
    // A tensor sums over all its ranks and ranges, so one that can get no further may be this many times above it.
    private const double RoundingMargin = 100, RoundingMarginOfTensor = 1e4;

    // A shift takes one rank, which so low a cap cannot spare.
    private const int LeastRankForShift = 4;

    // An affine stand-in for a log-normal σ changes u by about a tenth of its own error, and the residual by all of it.
    private const double SigmaForError = 1, SigmaForResidual = 0.2, SigmaTightening = 0.2;

    // The error of the time step is estimated at so many points.
    private const int PointsForStepError = 2;

    private readonly Problem _problem;
    private readonly SolveRun _run;
    private readonly ChosenSolver _solver;
    private readonly ISampleSolver _shared;
    private readonly Random _random;
    private readonly List<double> _history = [];
    private GridSampler _sampler;
    private FrameSearch _search;
    private FrameQuality? _quality;
    private (double Allowed, Parameter[] Parameters) _chosen = (0, []);
    private bool _mayRefineSigma;

    /// <summary>Starts the frame. The run's system must have a load or a start that is not zero.</summary>
    public Reference(Problem problem, SolveRun run, ChosenSolver solver)
    {
        (_problem, _run, _solver, _random) = (problem, run, solver, new Random(run.Options.Seed));
        _shared = run.System.Time is null ? run.Options.ShareSamples?.Invoke(solver) ?? solver : solver;
        var demands = run.Options.Demands;
        var system = Affine(Math.Min(SigmaForError * demands.Error, SigmaForResidual * demands.Residual ?? 1));
        _sampler = new GridSampler(system, _random);
        bool mayShift = system.Exact is null && !(run.Options.MaxRank < LeastRankForShift) && run.RightHandSide is null;
        var frame = system.Time is null
            ? FirstFrame.Solve(system, _shared, _sampler, mayShift, run)
            : FirstFrame.InTime(system, solver, run);
        if (run.Initial is { } initial)
            frame.Include(initial.Node(initial.Tree.LeafOf(0)), MaxRank, run.Workspace);
        (Model, _search) = SearchOn(system, frame, isFirst: true);
    }

    public FrameModel Model { get; private set; }

    public FrameQuality Quality => _quality ?? throw new InvalidOperationException("The frame has not been grown.");

    /// <summary>The root mean square of ‖f‖. In time a start counts too, by the load that would hold it.</summary>
    public double LoadSize { get; private set; }

    /// <summary>The largest absolute residual that passes, or infinity.</summary>
    public double AllowedResidual => Math.Max(
        Model.Demands.Residual * LoadSize ?? double.PositiveInfinity,
        Model.Demands.ForgivesRounding ? RoundingMargin * _quality?.ResidualRounding ?? 0 : 0);

    /// <summary>
    /// The relative error of the terms that stand for a log-normal σ, or 0 where the terms are exact.
    /// </summary>
    public double TermAccuracy { get; private set; }

    /// <summary>Whether the frame alone has more error than is allowed, and cannot be improved.</summary>
    public bool IsHopeless => Quality is { End: FrameEnd.Stalled or FrameEnd.Unstable, Errors.Shortfall: > 1 };

    public IReadOnlyList<double> History => _history;

    /// <summary>In time, the error that the step itself causes, unless the marches for it failed.</summary>
    public double? TimeStepError { get; private set; }

    /// <summary>
    /// Under a cap, the frame may be larger than the tensor, to choose from and to measure it against.
    /// </summary>
    private int MaxRank => (int)Math.Min(2L * _run.Options.MaxRank + 8 ?? Limits.Rank, Limits.Rank);

    /// <summary>Whether a relative residual that no longer falls is put down to rounding, and forgiven.</summary>
    public bool Forgives(double residual) =>
        Model.Demands.ForgivesRounding && residual * LoadSize <= RoundingMarginOfTensor * Quality.ResidualRounding;

    /// <summary>Grows the frame to its share of the error, and to an absolute residual.</summary>
    public void Grow(double residual, int thoroughness)
    {
        do
            _quality = _search.Grow(new FrameAim(FrameShare, residual, thoroughness));
        while (_quality.End == FrameEnd.Stalled && (TryWithoutSquaring() || TryFinerSigma()));
    }

    /// <summary>
    /// Replaces least squares, whose condition number has held the frame or a sweep back. Growing must follow.
    /// </summary>
    public bool TryWithoutSquaring()
    {
        var stalled = Model.Frame;
        if (stalled.Projection.Testing != Testing.LeastSquares)
            return false;
        double[]? origin = stalled.Offset == 0 ? null : stalled.Columns.Column(0).ToArray();
        var scales = Equilibration.Of(stalled.System);
        MoveTo(Model.System, new Frame(stalled.System, scales, origin, testing: Testing.Signed));
        return true;
    }

    /// <summary>
    /// The system on values of its continuous parameters that leave their share of the error, times the aim.
    /// </summary>
    public AffineSystem ChooseValues(double aim)
    {
        var (system, workspace) = (Model.System, _run.Workspace);
        if (!system.Parameters.Any(static parameter => parameter.IsContinuous) || _run.RightHandSide is not null)
            return system;

        double allowed = ValuesShare * aim
            * Math.Max(double.MinNumber(Quality.Errors.Shortfall, 1 / Model.Demands.Error), 1);
        if (_chosen.Allowed != allowed)
        {
            var model = new InterpolatedModel(Model, _random, workspace);
            _chosen = (allowed, ValueChoice.Refine(system.Parameters, model.At, allowed, _random, workspace));
        }

        return system.With(_chosen.Parameters);
    }

    public GridSampler SamplerFor(AffineSystem system) =>
        system.Parameters.SequenceEqual(_sampler.Parameters) ? _sampler : _sampler = new GridSampler(system, _random);

    /// <summary>The frame's field at the centre, as one column; in time, at the start.</summary>
    public Matrix CentralField()
    {
        using var scope = _run.Workspace.Enter();
        var (frame, field) = (Model.Frame, Matrix.Allocate(Model.System.Size, 1));
        double[] centre = Model.System.Space.Centre;
        var history = frame.Projection.Solve(new Matrix(centre, centre.Length, 1), frame.Rank, _run.Workspace);
        Model.Expand(history.RowRange(0, frame.Rank), whole: true, field, _run.Workspace);
        return field;
    }

    private bool TryFinerSigma()
    {
        if (!_mayRefineSigma)
            return false;
        var system = Affine(SigmaTightening * TermAccuracy);
        MoveTo(system, system.Time is null
            ? new Frame(system, Equilibration.Of(system))
            : FirstFrame.InTime(system, _solver, _run));
        return true;
    }

    /// <summary>An empty frame takes over the basis. The system is the one before any shift.</summary>
    private void MoveTo(AffineSystem system, Frame frame)
    {
        frame.Include(Model.Frame.Basis, MaxRank, _run.Workspace);
        (Model, _search) = SearchOn(system, frame, isFirst: false);
    }

    private AffineSystem Affine(double accuracy)
    {
        if (_run.System.Exact is not { } exact)
            return _run.System;
        var (system, reached) = exact.Approximate(accuracy, _run.Cancellation);
        TermAccuracy = accuracy;
        _mayRefineSigma = reached <= accuracy && accuracy > ErrorScale.Rounding / SigmaTightening;
        return system;
    }

    private (FrameModel, FrameSearch) SearchOn(AffineSystem system, Frame frame, bool isFirst)
    {
        var workspace = _run.Workspace;
        var model = new FrameModel(_problem, system, frame, _run.Options.Demands, workspace);
        LoadSize = _run.RightHandSide is not null ? 1 : Math.Sqrt(Math.Max(
            (system == _run.System ? _run.LoadNorm : LoadNorm.Of(system, workspace)).Square,
            system.Time is null ? 0 : LoadNorm.Of(frame.System, workspace).Square));
        ITrueErrors truth = system.Time is null
            ? new SteadyErrors(model, _shared, _run)
            : StartMarching(model, isFirst);
        return (model, new FrameSearch(model, truth, _sampler, MaxRank, _run, Report));
    }

    /// <summary>The first marches also show the error of the time step.</summary>
    private HistoryErrors StartMarching(FrameModel model, bool isFirst)
    {
        var truth = new HistoryErrors(model, _solver, _random, _run);
        var marcher = truth.Plain;
        if (!isFirst)
            return truth;

        using var scope = _run.Workspace.Enter();
        var points = FirstFrame.Points(model.System, _sampler, Math.Max(truth.Width, 3));
        var some = points.ColumnRange(0, Math.Min(Math.Max(marcher.Width, PointsForStepError), points.Columns));
        var ofStep = new StepError(model.System, some.Columns);
        truth.Observer = ofStep.Record;
        truth.Solve(
            points, model.Frame.Projection.Solve(points, model.Frame.Rank, _run.Workspace),
            [.. Enumerable.Repeat(FrameShare * model.Demands.Error, points.Columns)], Purpose.Enrich);
        truth.Observer = null;
        double error = ofStep.Finish(marcher, some, _run.Workspace, _run.Cancellation).Max();
        TimeStepError = double.IsNaN(error) ? null : error;
        return truth;
    }

    private void Report(double error, double residual)
    {
        _history.Add(error);

        // For the other methods the frame is only a yardstick, and its rounds are not their steps.
        var progress = _run.Options.Method == Method.Projection ? _run.Progress : null;
        progress?.Report(
            new SolveProgress("frame", _history.Count, residual / LoadSize, Model.Frame.Rank) { Error = error });
    }
}
