using ParamMg.Dense;
using ParamMg.Multigrid.Tensor;
using ParamMg.Solutions;
using ParamMg.Solvers.ErrorControl;
using ParamMg.Solvers.Frames;
using ParamMg.Solvers.Projection.Residual;
using ParamMg.Tensors;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// Builds the solution from a frame of sample solves and a sweep over the parameters. Samples only steer it: the error
/// and the residual of the tensor are measured afterwards, and whatever misses is tightened and done again.
/// </summary>
internal sealed class ProjectionMethod(SolveRun start, Reference reference, TensorJudge judge)
{
    private const int DefaultSweeps = 8;

    // Sampled estimates run low, and a second sweep costs far more than aiming a little below the demand.
    private const double Aim = 0.75;

    // The frame's share of the residual's square.
    private const double FrameShare = 0.3;

    // After a miss, the aim falls by the miss, but by no more than the first figure. Without a gain it falls by at
    // least the second.
    private const double Steepest = 0.01, WithoutGain = 0.2;

    // Any finer, and a sweep would keep its own rounding errors.
    private const double FinestError = 1e-14;

    // A sweep gains if it leaves less than this share of the best shortfall so far. So many in a row may fail to.
    private const double Gain = 0.9;
    private const int MostIdleSweeps = 2;

    // Terms are merged at every step, so each time may change only this share of their own accuracy.
    private const double MergingShare = 0.02;

    // A frame with this many times the columns that the tensor uses is multiplied out.
    private const double WastefulFrame = 1.3;

    private readonly Workspace _workspace = start.Workspace;
    private readonly SolverOptions _options = start.Options;
    private readonly List<double> _history = [];
    private readonly List<(double[] Point, double Share)> _misses = [];
    private TermSquares? _squares;
    private double _errorAim = Aim;
    private double _valuesAim = Aim;
    private double _residualAim = Aim;

    // A miss may come from rare points that no sample met, which no tighter aim would mend.
    private int Thoroughness => 1 << Math.Min(_history.Count, 4);

    // A large miss is the sweep's, so the frame follows only slowly.
    private double FrameAim => Math.Pow(Aim, 1 + _history.Count);

    private double AbsoluteResidualAim => _residualAim * reference.AllowedResidual;

    public (MethodResult Result, Candidate Judged) Solve()
    {
        Candidate? best = null;
        for (var (idle, isNewFrame) = (0, true); ;)
        {
            if (isNewFrame || best!.ResidualShortfall > 1)
                reference.Grow(Math.Sqrt(FrameShare) * FrameAim * reference.AllowedResidual, Thoroughness);
            var (latest, capped) = Build();
            _history.Add(latest.Residual);
            start.Progress?.Report(
                new SolveProgress("check", _history.Count, latest.Residual, latest.Tensor.Ranks.Max())
                {
                    Error = latest.Errors.Relative[0],
                });

            idle = latest.Shortfall < Gain * (best?.Shortfall ?? double.PositiveInfinity) ? 0 : idle + 1;
            best = best is null || latest.IsBetterThan(best) ? latest : best;
            if (_history.Count == 1 && best.Shortfall > 1 && Given(onlyIfAccurate: true) is { Shortfall: <= 1 } given)
                best = given;
            var stop = ReasonToStop(best, idle, capped);
            isNewFrame = stop == StopReason.Stagnated && reference.TryWithoutSquaring();
            if (isNewFrame)
                (idle, _errorAim, _valuesAim, _residualAim) = (0, Aim, Aim, Aim);
            else if (stop is { } reason)
                return Finish(reason == StopReason.RankCap ? BestForTheCap(best) : best, reason);
            else
                Tighten(latest, gained: idle == 0);
        }
    }

    private StopReason? ReasonToStop(Candidate best, int idle, bool capped)
    {
        var end = reference.Quality.End;
        bool isRounding = (idle > 0 || _history.Count >= DefaultSweeps)
            && best.Errors.Shortfall <= 1 && reference.Forgives(best.Residual);
        bool isFrameToBlame = end == FrameEnd.Stalled
            && (best.Errors.Shortfall > 1 || reference.Quality.Residual > reference.AllowedResidual);
        return best.Shortfall <= 1 || isRounding ? StopReason.Converged
            : _options.StopToken.IsCancellationRequested ? StopReason.Interrupted
            : capped || end == FrameEnd.Capped ? StopReason.RankCap
            : _history.Count >= (_options.MaxIterations ?? DefaultSweeps) ? StopReason.IterationLimit
            : idle > (isFrameToBlame ? 0 : MostIdleSweeps) || reference.IsHopeless ? StopReason.Stagnated
            : null;
    }

    /// <summary>Where a rank cannot serve both the error and the residual, it is spent on the error.</summary>
    private Candidate BestForTheCap(Candidate best)
    {
        if (best.Errors.Shortfall <= 1 || _options.Demands.Residual is null)
            return best;
        _residualAim = 1 / _options.Demands.Strictest;
        var other = Build().Built;
        return other.IsBetterThan(best) ? other : best;
    }

    private void Tighten(Candidate missed, bool gained)
    {
        double ofFrame = reference.Quality.Errors.Shortfall, ofSweep = missed.Errors.Shortfall - ofFrame;
        double mildest = gained ? Aim : WithoutGain;
        _misses.AddRange(missed.Errors.Misses);
        if (missed.Errors.Shortfall > 1)
        {
            double factor = Math.Clamp(ofFrame < 1 ? Aim * (1 - ofFrame) / ofSweep : Aim, Steepest, mildest);
            (_errorAim, _valuesAim) = (factor * _errorAim, factor * _valuesAim);
        }

        if (missed.ResidualShortfall <= 1)
            return;

        // Galerkin steps minimise the energy, and where rows differ in units that can undo a truncation that was
        // harmless to the residual. The energy goes with the error, so that falls too.
        double lower = Math.Clamp(Aim / missed.ResidualShortfall, Steepest, mildest);
        _residualAim *= lower;
        _errorAim = Math.Min(_errorAim, Math.Max(lower * ofSweep, FinestError / _options.Demands.Error));
    }

    private (Candidate Built, bool Capped) Build()
    {
        var (model, quality) = (reference.Model, reference.Quality);
        if (quality.End == FrameEnd.Unstable)
            return (judge.Constant(model.System), false);
        var run = start with { System = reference.ChooseValues(_valuesAim) };
        if (run.System.Parameters.Count == 0 || model.Frame.Rank == 0)
            return (judge.Constant(run.System), false);

        // Where the frame has fallen short, a sweep that is finer than the frame would only raise ranks.
        double ofFrame = double.MinNumber(quality.Errors.Shortfall, 1 / model.Demands.Error);
        double error = _errorAim * Math.Max(1 - ofFrame, ofFrame), aim = AbsoluteResidualAim;
        double squareOfFrame = quality.Residual * quality.Residual;
        double residual = Math.Sqrt(Math.Max((aim * aim) - squareOfFrame, squareOfFrame));
        residual = Math.Max(residual, quality.ResidualRounding);

        var sampler = reference.SamplerFor(run.System);
        var squares = double.IsFinite(residual) ? SquaresOf(model.Frame) : null;
        var norm = new SweepNorm(model, quality.Trial, sampler, (error, residual), _workspace) { Squares = squares };
        int maxRank = Math.Max((_options.MaxRank ?? Limits.Rank) - model.Frame.Offset, 1);
        var sweep = new Sweep(run, sampler, new Landmarks(sampler, _misses), norm, Thoroughness)
            .Run(model.Frame, maxRank, MergingShare * _errorAim * reference.TermAccuracy);
        var tensor = LinearTensor.Assemble(model.Frame, sweep.Steps, _workspace);
        var onGrid = squares is not null && run.System is { Time: null, Exact: null }
            ? new SweepResidual(model.Frame, squares, sweep, sampler.Masses, run)
            : null;
        bool rebalances = _options.Tree == TreeShape.Balanced && run.System.Parameters.Count > 3
            && run.System.Time is null;
        return (rebalances
            ? judge.Any(Rebalance(run, tensor, error), run.System, Thoroughness)
            : judge.InFrame(tensor, run.System, onGrid, Thoroughness), sweep.Capped);
    }

    private TermSquares SquaresOf(Frame frame) =>
        _squares?.AreOf(frame) == true ? _squares : _squares = new TermSquares(frame, start);

    private HtTensor Rebalance(SolveRun run, HtTensor linear, double error)
    {
        // Errors add in squares, so this leaves most of each aim to the sweep.
        const double Share = 0.5;
        double allowed = Share * Math.Min(AbsoluteResidualAim, error * _options.Demands.Error * reference.LoadSize);
        var tree = SolutionTensors.Tree(TreeShape.Balanced, linear.Tree.ModesBelow(linear.Tree.Right(0)));
        return SolutionTrees.Convert(run.System, linear, tree, allowed, _options.MaxRank ?? Limits.Rank, _workspace);
    }

    /// <summary>The solution that this solve continues from, if it could be handed back.</summary>
    private Candidate? Given(bool onlyIfAccurate)
    {
        if (start is not { Initial: { } initial, System.Time: null } || initial.Ranks.Max() > _options.MaxRank)
            return null;

        // Its residual costs far more to find than its error.
        var system = reference.Model.System.With(_options.Initial!.Parameters);
        return onlyIfAccurate && judge.ErrorsOf(initial, system).Shortfall > 1 ? null : judge.Any(initial, system);
    }

    private (MethodResult, Candidate) Finish(Candidate best, StopReason reason)
    {
        // A solve that ends early must not hand back less than it was given.
        if (reason != StopReason.Converged && Given(onlyIfAccurate: false) is { } given)
        {
            best = given.IsBetterThan(best) ? given : best;
            reason = best.Shortfall <= 1 ? StopReason.Converged : reason;
        }

        // An interrupted solve keeps its whole frame, for the next one to start from.
        var (tensor, ranks) = (best.Tensor, best.Tensor.Ranks);
        if (best.InFrame
            && (ranks[1] > _options.MaxRank
                || (ranks[1] > WastefulFrame * ranks[2] && reason != StopReason.Interrupted)))
        {
            tensor = LinearTensor.Compact(tensor, _workspace);
        }

        return (new MethodResult(tensor, reason, _history.Count, best.Residual, _history), best);
    }
}
