using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Multigrid.Tensor;
using ParamMg.Solutions;
using ParamMg.Tensors;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// Builds the solution from a frame of sample solves and a sweep over the parameters. Samples only steer it: the
/// residual is computed from the tensor for the whole grid, and both steps are tightened until it holds.
/// </summary>
internal static class ProjectionMethod
{
    private const int DefaultSweeps = 8;

    // Sampled estimates run low, and a second sweep costs far more than aiming a little below the tolerance.
    private const double Aim = 0.75;
    private const double FrameShare = 0.3;

    // The share of its square by which rounding may have changed a residual that is reported as it is.
    private const double TrustedRounding = 0.06;

    public static MethodResult Solve(SolveRun run, GridMoments moments, ISampleSolver samples)
    {
        if (run.System.Parameters.Count == 0)
            return SolveOnePoint(run, samples);

        var options = run.Options;
        var sampler = new GridSampler(run.System.Parameters, ValueDensity.OfEachParameter(run.System), options.Seed);
        var frames = new FrameSearch(run, samples, moments, sampler);
        if (run.Initial is { } initial)
            frames.Seed(initial.Node(initial.Tree.LeafOf(0)));

        var history = new List<double>();
        (HtTensor Tensor, double Residual) best = (SolutionTensors.Zero(run.System), 1);
        for (double aim = Aim * options.Tolerance; ;)
        {
            double budget = aim * aim * moments.LoadSquare;

            // A miss may come from rare points that no sample met, which no tighter aim would mend.
            int thoroughness = 1 << Math.Min(history.Count, 4);
            double frameError = frames.Grow(FrameShare * budget, thoroughness);
            if (frames.Frame.Rank == 0)
                return new MethodResult(best.Tensor, StopReason.Stagnated, 0, best.Residual, history);

            // Where the frame has fallen short, a sweep that is finer than the frame would only raise ranks.
            var sweep = new Sweep(run, moments, sampler, thoroughness)
                .Run(frames.Frame, Math.Max(budget - frameError, frameError));
            var (tensor, residual) = Measure(run, moments, sweep);
            history.Add(residual);
            run.Progress?.Report(new SolveProgress("check", history.Count, residual, tensor.Ranks.Max()));

            bool gained = residual < 0.9 * best.Residual;
            best = residual < best.Residual ? (tensor, residual) : best;
            StopReason? stop = residual <= options.Tolerance ? StopReason.Converged
                : options.StopToken.IsCancellationRequested ? StopReason.Interrupted
                : frames.Capped || sweep.Capped ? StopReason.RankCap
                : history.Count >= (options.MaxIterations ?? DefaultSweeps) ? StopReason.IterationLimit
                : !gained && (history.Count > 3 || frameError > budget) ? StopReason.Stagnated
                : null;
            if (stop is { } reason)
            {
                var result = new MethodResult(best.Tensor, reason, history.Count, best.Residual, history);
                return KeepBetterInitial(run, result);
            }

            aim *= Math.Clamp(Aim * options.Tolerance / residual, 0.2, Aim);
        }
    }

    /// <summary>The tensor on the tree that was asked for, and its residual.</summary>
    private static (HtTensor, double) Measure(SolveRun run, GridMoments moments, SweepResult sweep)
    {
        if (run.Options.Tree == TreeShape.Balanced && run.System.Parameters.Count > 3)
            return Rebalance(run, moments, sweep.Tensor);

        // Inner products lose half the digits. Orthogonalising loses none, but costs several times as much.
        double square = sweep.ResidualSquare / moments.LoadSquare, rounding = sweep.RoundingBound / moments.LoadSquare;
        double allowed = run.Options.Tolerance * run.Options.Tolerance;
        bool trusted = rounding <= TrustedRounding * square && Math.Abs(square - allowed) > 4 * rounding;
        double residual = trusted ? Math.Sqrt(square) : TensorResidual.Norm(run.System, sweep.Tensor, run.Workspace);
        return (sweep.Tensor, residual);
    }

    private static (HtTensor, double) Rebalance(SolveRun run, GridMoments moments, HtTensor linear)
    {
        // Errors add in squares, so this leaves most of the tolerance to the sweep.
        const double Share = 0.4;
        var balanced = ResidualMetric.Of(run.System).Convert(
            linear,
            SolutionTensors.Tree(TreeShape.Balanced, linear.Tree.ModesBelow(linear.Tree.Right(0))),
            Share * run.Options.Tolerance * Math.Sqrt(moments.LoadSquare),
            run.Options.MaxRank ?? Limits.Rank,
            run.Workspace);
        return (balanced, TensorResidual.Norm(run.System, balanced, run.Workspace));
    }

    /// <summary>A solve that ends early must not hand back less than it was given.</summary>
    private static MethodResult KeepBetterInitial(SolveRun run, MethodResult result)
    {
        if (result.StopReason == StopReason.Converged || run.Initial is not { } initial)
            return result;
        if (initial.Ranks.Max() > run.Options.MaxRank)
            return result;
        double residual = TensorResidual.Norm(run.System, initial, run.Workspace);
        return residual >= result.Residual ? result : result with
        {
            Tensor = initial,
            Residual = residual,
            StopReason = residual <= run.Options.Tolerance ? StopReason.Converged : result.StopReason,
        };
    }

    private static MethodResult SolveOnePoint(SolveRun run, ISampleSolver samples)
    {
        var field = run.Initial?.Node(0).Clone() ?? Matrix.Zeros(run.System.Size, 1);
        var result = samples.Solve(
            Matrix.Zeros(0, 1), field, run.Options.Tolerance, run.Workspace, run.Cancellation)[0];
        if (result.Status == SampleStatus.NotDefinite)
            throw Definiteness.Failure(run.System, []);
        var reason = result.Status == SampleStatus.Converged ? StopReason.Converged : StopReason.Stagnated;
        return new MethodResult(
            new HtTensor(DimensionTree.Linear(1), [field]), reason, 1, result.Residual, [result.Residual]);
    }
}
