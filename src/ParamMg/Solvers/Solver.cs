using System.Diagnostics;
using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solutions;

namespace ParamMg.Solvers;

/// <summary>Solves a problem for every point of its parameter grid at once.</summary>
public static class Solver
{
    /// <summary>
    /// Solves to the error and the residual that were asked for, or as far as it can: <see cref="Solution.Report"/>
    /// says which. It never prints, and any number of solves may run at once.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">The options, or null for the defaults.</param>
    /// <param name="progress">Told of each step.</param>
    /// <param name="cancellationToken">Abandons the solve.</param>
    /// <exception cref="InputException">An option is not valid, or A(p) is not definite on the grid.</exception>
    /// <exception cref="BackendException">The back end that was asked for is missing.</exception>
    /// <exception cref="OutOfMemoryException">The solve needs more memory than the process may use.</exception>
    /// <exception cref="OperationCanceledException">The solve was cancelled.</exception>
    public static Solution Solve(
        Problem problem, SolverOptions? options = null, IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        long start = Stopwatch.GetTimestamp();
        options ??= new SolverOptions();
        options.Validate();
        options = options with { Method = ChooseMethod(options) };
        cancellationToken.ThrowIfCancellationRequested();

        using var busy = Worker.CountCallingThread();
        var workspace = new Workspace(Backends.Get(options.Backend), options.Threads ?? Environment.ProcessorCount);
        var controlled = ControlledSolve.Run(problem, new SolveRun(problem.System, options, workspace)
        {
            Initial = options.Initial is { } initial ? SolutionTensors.Initial(problem, initial) : null,
            RightHandSide = options.RightHandSide is { } load ? SolutionTensors.RightHandSide(problem, load) : null,
            Progress = progress,
            Cancellation = cancellationToken,
        });

        var (result, (_, system, _, errors, _, kind, _)) = controlled;
        var tensor = problem.Constraints?.With(system.Parameters).Expand(result.Tensor, workspace) ?? result.Tensor;
        string[] fallback = options.Backend == Backend.Automatic && Backends.FallbackNotice is { } notice
            ? [notice]
            : [];
        var report = new SolveReport
        {
            StopReason = result.StopReason,
            Method = options.Method.ToString().ToLowerInvariant(),
            Backend = Backends.Name(workspace.Algebra.Kind),
            Smoother = result.Smoother,
            Iterations = result.Iterations,
            Residual = result.Residual,
            ResidualKind = kind,
            Tolerance = options.Demands.Residual ?? double.PositiveInfinity,
            Error = errors.Relative[0],
            RequestedError = options.Demands.Error,
            OutputErrors = errors.Relative[1..],
            OutputNoise = errors.Absolute[1..],
            WorstPoint = errors.WorstPoint[..(system.Time is null ? ^0 : ^1)],
            WorstError = errors.WorstError,
            TimeStepError = controlled.TimeStepError,
            InterpolationErrors = controlled.InterpolationErrors,
            SampleHistory = controlled.SampleHistory,
            LinearSolver = controlled.LinearSolver,
            History = result.History,
            Seconds = Stopwatch.GetElapsedTime(start).TotalSeconds,
            Notes = [.. fallback, .. problem.Notes, .. result.Notes],
        };
        return new Solution(tensor, system.Parameters, problem.Grid, problem.Outputs, report) { Scene = problem.Scene }
            .Using(options.Backend, options.Threads);
    }

    private static Method ChooseMethod(SolverOptions options) => options.Method switch
    {
        Method.Automatic => options.HasTensorOption ? Method.Multigrid : Method.Projection,
        Method.Projection when options.RightHandSide is not null => throw new InputException(
            "The projection method cannot take a right-hand side tensor. Use the multigrid method."),
        var method => method,
    };
}
