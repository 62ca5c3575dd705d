using ParamMg.Multigrid;
using ParamMg.Multigrid.Tensor;
using ParamMg.Multigrid.Tensor.Alternating;
using ParamMg.Multigrid.Tensor.Truncating;
using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Tensors;

namespace ParamMg.Solvers;

/// <summary>
/// The paper's method: multigrid, or its smoother alone, on HT tensors. Estimates of the residual steer it, and a
/// residual that was asked for is computed exactly for the tensor that it returns.
/// </summary>
internal sealed class TensorMultigrid
{
    private const int DefaultCycles = 300;
    private const int DefaultSmootherSteps = 1_000_000;

    private readonly SolveRun _run;
    private readonly ScaledSystem _system;
    private readonly TensorArithmetic _arithmetic;
    private readonly ITensorIteration _iteration;
    private readonly TensorGoal _goal;
    private readonly List<double> _history = [];
    private readonly HtBuffer _best;
    private bool _hasIterate;
    private double _bestMisfit = double.PositiveInfinity;
    private (HtTensor Solution, double Residual)? _finished;

    private TensorMultigrid(SolveRun run, ScaledSystem system)
    {
        (_run, _system, _best) = (run, system, new HtBuffer(system.Tree));
        _arithmetic = new TensorArithmetic(system.Tree, run.Workspace, run.Options.Seed) { Abandon = run.Cancellation };
        _iteration = CreateIteration();
        _goal = new TensorGoal(run, system, _iteration);
    }

    private bool SmootherAlone => _run.Options.Method == Method.Smoother;

    /// <exception cref="InputException">The system is of a kind that the method cannot solve.</exception>
    public static void RequireSuitable(AffineSystem system)
    {
        string? need = system switch
        {
            { Time: not null } => "a steady problem, and this one depends on time",
            { Exact: not null } => "a finite sum of terms, and a log-normal field is none",
            { Kind: MatrixKind.General } => "symmetric matrices, and these are not",
            { Kind: MatrixKind.SymmetricIndefinite } => "definite matrices, and these are indefinite",
            _ => null,
        };
        if (need is not null)
            throw new InputException($"Tensor multigrid and its smoothers need {need}. Use the projection method.");
    }

    public static MethodResult Solve(SolveRun run)
    {
        RequireSuitable(run.System);
        var system = new ScaledSystem(run);
        return system.HasLoad
            ? new TensorMultigrid(run, system).Solve()
            : new MethodResult(SolutionTensors.Zero(run.System), StopReason.Converged, 0, 0, []);
    }

    private ITensorIteration CreateIteration()
    {
        var (options, coefficients) = (_run.Options, _system.Coefficients);
        bool accelerated = options.Acceleration == Acceleration.Automatic
            ? options.Truncation is null && !SmootherAlone
            : options.Acceleration == Acceleration.Cg;
        var cycle = new CycleSettings
        {
            Smoother = options.Smoother,
            Omega = options.Omega,
            Presmoothing = options.PreSmoothing,
            Postsmoothing = options.PostSmoothing,
            CoarseVisits = SmootherAlone ? 0 : options.Cycle.CoarseVisits(),
            Coarsening = options.Coarsening,
            DivideByFactor = _run.DivideByFactor,
            Accelerated = accelerated,
            Truncation = options.Truncation,
            MaxRank = options.MaxRank ?? Limits.Rank,
        };
        if (accelerated && options.Truncation is null && !SmootherAlone)
            return new AlternatingIteration(_run.System, coefficients, cycle, _system.Load, _arithmetic);

        var hierarchy = new TensorHierarchy(_run.System, coefficients, cycle, _arithmetic);
        return new TruncatingIteration(hierarchy, _system.Load, cycle, _arithmetic);
    }

    private MethodResult Solve()
    {
        // A guess that is worse than none would only cost rank and accuracy.
        _iteration.Start(_run.Initial is { } initial ? _system.Import(initial) : null);
        _hasIterate = _run.Initial is not null && _iteration.ResidualNorm < 1;
        if (_run.Initial is not null && !_hasIterate)
            _iteration.Start(null);

        var reason = IterateUntilStopped();
        var (tensor, residual) = _finished ?? ChooseBest(ref reason);
        if (reason == StopReason.Converged && _history.Count > 0)
            _history[^1] = residual;
        return new MethodResult(tensor, reason, _history.Count, residual, _history)
        {
            Smoother = _iteration.Smoother switch
            {
                Smoother.Jacobi => "jacobi",
                Smoother.ModifiedJacobi => "modified-jacobi",
                _ => "richardson",
            },
            Notes = [.. _iteration.Notes, .. Advice(reason)],
        };
    }

    private StopReason IterateUntilStopped()
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(_run.Cancellation, _run.Options.StopToken);
        _arithmetic.Abandon = either.Token;
        try
        {
            return Iterate();
        }
        catch (OperationCanceledException)
        {
            _run.Cancellation.ThrowIfCancellationRequested();
            return StopReason.Interrupted;
        }
        catch (ArithmeticException)
        {
            // A damping that is far too large overflows within one cycle.
            return StopReason.Diverged;
        }
    }

    private StopReason Iterate()
    {
        var watch = new ConvergenceWatch(_iteration);
        int limit = _run.Options.MaxIterations ?? (SmootherAlone ? DefaultSmootherSteps : DefaultCycles);
        StopReason? stop = null;
        while (!TryFinish())
        {
            stop ??= _goal.IsOutOfReach ? StopReason.Stagnated : null;
            if (stop is not null || _history.Count == limit)
                return stop ?? StopReason.IterationLimit;

            _iteration.Step(_goal.Target);
            double estimate = _iteration.ResidualNorm;
            if (!double.IsFinite(estimate))
                return StopReason.Diverged;
            _history.Add(estimate);
            _hasIterate = true;

            string stage = SmootherAlone ? "smooth" : "cycle";
            _run.Progress?.Report(new SolveProgress(stage, _history.Count, estimate, _iteration.Iterate.MaxRank));
            stop = watch.Judge();
        }

        return StopReason.Converged;
    }

    /// <summary>An iterate that does not finish the solve is kept if it is the best, even if a signal comes.</summary>
    private bool TryFinish()
    {
        try
        {
            return (_finished = _goal.TryFinish()) is not null;
        }
        finally
        {
            if (_finished is null && _hasIterate && _iteration.Misfit < _bestMisfit)
            {
                _bestMisfit = _iteration.Misfit;
                _best.CopyFrom(_iteration.Iterate);
            }
        }
    }

    /// <summary>
    /// The result of a solve that has stopped short: of the iterate of least misfit, the last one and the field at the
    /// centre, the one of least error. Zero remains only where there is none of them.
    /// </summary>
    private (HtTensor Solution, double Residual) ChooseBest(ref StopReason reason)
    {
        var candidates = new List<HtBuffer>();
        if (_bestMisfit < (reason == StopReason.Diverged ? 1 : double.PositiveInfinity))
            candidates.Add(_best);
        if (reason is not (StopReason.Diverged or StopReason.Interrupted) && _iteration.Misfit > _bestMisfit)
            candidates.Add(_iteration.Iterate);
        if (_run.CentralField is { } central)
            candidates.Add(_system.Import(SolutionTensors.Constant(_run.System, central)));
        if (candidates.Count == 0)
            candidates.Add(_system.Import(SolutionTensors.Zero(_run.System)));

        var (tensor, solution, shortfall) = candidates.Zip(candidates.Select(_system.Export))
            .Select(pair => (pair.First, pair.Second, Shortfall: _goal.Shortfall(pair.Second)))
            .MinBy(candidate => candidate.Shortfall);
        double residual = _system.ExactResidual(tensor);
        bool forgiven = _run.Options.Demands.ForgivesRounding && _run.Shortfall is not null
            && reason == StopReason.Stagnated && _iteration.IsNearRounding;
        reason = shortfall <= 1 && (forgiven || _goal.Accepts(residual)) ? StopReason.Converged : reason;
        return (solution, residual);
    }

    private IEnumerable<string> Advice(StopReason reason)
    {
        if (reason == StopReason.Diverged && _run.Options.Omega is not null)
            yield return "The damping is probably too large. Lower omega, or leave it out to have it chosen.";
        if (reason == StopReason.Stagnated && _run.Options.Truncation is not null)
        {
            yield return "A fixed truncation limits the residual. Tighten it, or leave it out to have it chosen.";
        }
        else if (reason == StopReason.Stagnated && _iteration.IsNearRounding && !_goal.IsHeldByError)
        {
            yield return "Rounding keeps tensor multigrid from a smaller residual, since A u is far smaller than its " +
                "terms. Ask for an error alone, or allow a larger one.";
        }
        else if (reason == StopReason.Stagnated && _goal.IsHeldByError)
        {
            yield return "Tensor multigrid reached the residual but not the error, as happens where one part of the " +
                "load is far larger than the rest. Use the projection method, or allow a larger error.";
        }
    }
}
