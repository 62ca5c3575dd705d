using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Samples.Marching;
using ParamMg.Solutions;
using ParamMg.Solvers.ErrorControl;
using ParamMg.Solvers.Projection;
using static System.FormattableString;

namespace ParamMg.Solvers;

/// <summary>A method's result, with what error control has measured of it.</summary>
internal sealed record ControlledResult(MethodResult Result, Candidate Judged)
{
    public double[][] InterpolationErrors { get; init; } = [];

    public IReadOnlyList<double> SampleHistory { get; init; } = [];

    public string LinearSolver { get; init; } = "";

    public double? TimeStepError { get; init; }
}

/// <summary>Runs a method under error control: every one is measured against the same kind of reference.</summary>
internal static class ControlledSolve
{
    // Less than this, and the terms of a load cancel no more than those of any sum.
    private const double HarmlessCancellation = 1e3;

    public static ControlledResult Run(Problem problem, SolveRun run)
    {
        var options = run.Options;
        if (options.Method != Method.Projection)
            TensorMultigrid.RequireSuitable(run.System);

        // Coefficients that a tensor cannot hold are refused before any work is done.
        foreach (var coefficient in run.System.Coefficients.Where(static each => each.Parameters.Count > 1))
            coefficient.Separate(run.System.Parameters);

        using var samples = SampleSolvers.Create(run.System, options.Samples);
        run = run with { System = SampleSolvers.Examine(samples, run.Workspace, run.Cancellation) };
        if (options.Method != Method.Projection)
            TensorMultigrid.RequireSuitable(run.System);
        run = run.RightHandSide is { } load
            ? run with { System = run.System.With(TensorLoad.TermsOf(load, run.System.Parameters, run.Workspace)) }
            : run with { LoadNorm = LoadNorm.Of(run.System, run.Workspace) };
        if (IsAllZero(run))
            return Zero(problem, run.System);

        var reference = new Reference(problem, run, samples);
        var judge = new TensorJudge(reference, run.Workspace);
        var (result, judged) = options.Method == Method.Projection
            ? new ProjectionMethod(run, reference, judge).Solve()
            : MeasuredMultigrid.Solve(run, reference, judge, samples);
        result = result with { Notes = [.. result.Notes, .. Notes(run, reference, result, judged)] };
        return new ControlledResult(AllowForCancellation(result, run), judged)
        {
            InterpolationErrors = double.IsFinite(judged.Errors.Shortfall)
                ? InterpolationCheck.Of(judged, judge, reference, run.Workspace)
                : [],
            SampleHistory = reference.History,
            LinearSolver = samples.Description,
            TimeStepError = reference.TimeStepError,
        };
    }

    private static bool IsAllZero(SolveRun run) => run.System.Size == 0
        || ((run.RightHandSide is null ? run.LoadNorm.Square == 0 : run.System.Load.Count == 0)
            && run.System.Time?.Initial?.AsSpan().ContainsAnyExcept(0.0) != true);

    private static ControlledResult Zero(Problem problem, AffineSystem system)
    {
        var (tensor, none) = (SolutionTensors.Zero(system), new double[1 + problem.Outputs.Count]);
        var errors = new Errors(none, none, none, system.Space.Centre, 0);
        return new ControlledResult(
            new MethodResult(tensor, StopReason.Converged, 0, 0, []),
            new Candidate(tensor, system, false, errors, 0, ResidualKind.Exact, 0));
    }

    private static IEnumerable<string> Notes(SolveRun run, Reference reference, MethodResult result, Candidate judged)
    {
        var options = run.Options;
        if (StepError.Warning(reference.TimeStepError, run.System.Time?.Scheme) is { } ofStep)
            yield return ofStep;
        if (options.Method == Method.Projection && options.HasTensorOption)
            yield return "The projection method does not use smoother, omega, pre, post, accelerate or truncation.";
        if (options.Tree == TreeShape.Balanced && run.System.Time is not null)
            yield return "A problem in time keeps the linear tree, with time at its end.";
        if (result.StopReason == StopReason.Converged && result.Residual > options.Demands.Residual)
        {
            yield return Invariant($"Rounding alone keeps the residual at {result.Residual:0.0e0}, since A u is far ") +
                "smaller than its terms. The error is as small as was asked.";
        }

        if (options.Method != Method.Projection && result.StopReason is StopReason.Stagnated or StopReason.Diverged
            && result.Notes.Count == 0)
        {
            yield return "Tensor multigrid got no further. Use the projection method, or allow a larger error.";
        }

        if (reference.Quality.End == FrameEnd.Unstable)
        {
            yield return "The reduced model is unstable, as it can be where A + A' is not semidefinite, so only the " +
                "start is saved. For waves, write u' = v as K u' - K v = 0, with the stiffness K. Or use batch, " +
                "which marches the whole system.";
        }
        else if (result.StopReason == StopReason.Stagnated && reference.IsHopeless)
        {
            double reached = judged.Errors.Relative.Max();
            yield return Invariant($"The sample solves themselves could not get below an error of {reached:0.0e0}. ") +
                (run.System.Exact is null
                    ? "Allow a larger error, or try the other linear solver."
                    : "Allow a larger error, or sample the random field with batch.");
        }
    }

    /// <summary>Where the terms of f cancel, f and so the residual are known only to their rounding errors.</summary>
    private static MethodResult AllowForCancellation(MethodResult result, SolveRun run)
    {
        double cancellation = run.LoadNorm.Summands / Math.Sqrt(run.LoadNorm.Square);
        double uncertainty = Precision.UnitRoundoff * cancellation;
        var demands = run.Options.Demands;
        if (!(cancellation > HarmlessCancellation && double.IsFinite(cancellation)
            && uncertainty > (demands.ForgivesRounding ? demands.Error : demands.Strictest)))
        {
            return result;
        }

        string note = Invariant($"The terms of the right-hand side cancel to {1 / cancellation:0e0} of their size, so ")
            + "rounding keeps it from the tolerance. Shift the parameters' ranges towards 0.";
        return result with
        {
            StopReason = result.StopReason == StopReason.Converged ? StopReason.Stagnated : result.StopReason,
            Residual = Math.Max(result.Residual, uncertainty),
            Notes = [.. result.Notes, note],
        };
    }
}
