using System.Runtime.InteropServices;
using ParamMg.Problems;
using ParamMg.Samples.Marching;
using ParamMg.Solvers;

namespace ParamMg.CApi;

/// <summary>A batch solver, and the functions on it. Calls on one handle take turns.</summary>
internal sealed unsafe class BatchHandle(Problem problem, SolverOptions options) : Handle
{
    // What PARAMMG_FIELD_HISTORIES and PARAMMG_OUTPUT_HISTORIES add to PARAMMG_FIELDS and PARAMMG_OUTPUTS.
    private const int Histories = 2;

    private readonly Lock _lock = new();
    private readonly BatchSolver _solver = new(problem, BatchOptions.From(options));

    // Of the latest call: for each point, the largest of the errors of its field and outputs.
    private readonly List<double> _errors = [];

    [UnmanagedCallersOnly(EntryPoint = "parammg_batch_create")]
    public static Status Create(nint problem, nint options, nint* batch) => Boundary.Run(() => Create(batch, () =>
    {
        // A file's max-iterations counts the cycles or sweeps of a solve, and not the steps of one point.
        var handle = Get<ProblemHandle>(problem);
        var defaults = handle.Defaults with { MaxIterations = null };
        return new BatchHandle(handle.Build(), OptionsHandle.Over(defaults, options));
    }));

    [UnmanagedCallersOnly(EntryPoint = "parammg_batch_free")]
    public static Status Free(nint batch) => Free<BatchHandle>(batch);

    [UnmanagedCallersOnly(EntryPoint = "parammg_batch_solve")]
    public static Status Solve(nint batch, int quantity, long count, double* points, double* results, long length,
        Status* statuses, double* residuals, nint callback, nint userData) => Boundary.Run(() =>
    {
        var (handle, progress) = (Get<BatchHandle>(batch), new ProgressCallback(callback, userData));
        if (handle.Grow(() => handle.Solve(quantity, count, points, results, length, statuses, residuals, progress))
            is { } worst)
        {
            throw worst;
        }
    });

    [UnmanagedCallersOnly(EntryPoint = "parammg_batch_errors")]
    public static Status Errors(nint batch, double* errors, long length, nint* warning) => Boundary.Run(() =>
    {
        var handle = Get<BatchHandle>(batch);
        lock (handle._lock)
        {
            Arguments.ReturnIfWanted(handle._errors, errors, length);
            Arguments.ReturnIfWanted((nint)handle.Keep(handle.StepWarning()), warning);
        }
    });

    private static IEnumerable<long> Indices(long count)
    {
        for (long i = 0; i < count; i++)
            yield return i;
    }

    private string StepWarning() => StepError.Warning(_solver.TimeStepError, problem.Time?.Scheme) ?? "";

    /// <summary>Returns the worst failure of a point, if there is one.</summary>
    private StatusException? Solve(int quantity, long count, double* points, double* results, long length,
        Status* statuses, double* residuals, ProgressCallback progress)
    {
        bool histories = quantity is Histories or Histories + 1 && problem.Time is not null;
        bool outputs = Arguments.WantsOutputs(quantity - (histories ? Histories : 0), problem.Outputs.Count);
        int width = outputs ? problem.Outputs.Count : problem.Unknowns;
        int parameters = problem.Parameters.Count - (histories ? 1 : 0);
        int steps = histories ? problem.Time!.Times.Count : 1;
        Arguments.RequireRoom(results, length, count, (long)steps * width);
        if (_lock.IsHeldByCurrentThread)
            throw new InputException("A batch cannot be used from its own callback.");
        for (long i = 0; i < count; i++)
            Record(i, Status.Cancelled, double.NaN);

        StatusException? worst = null;
        var (rows, status, error) = (0L, Status.Ok, 0.0);
        try
        {
            lock (_lock)
            {
                _errors.Clear();
                _solver.Solve(Indices(count).Select(Point), Receive, progress.StopToken);
            }
        }
        catch (OperationCanceledException)
        {
            throw ProgressCallback.Cancelled();
        }

        return worst;

        double[] Point(long i) => Arguments.Input(points + (i * parameters), parameters, nameof(points)).ToArray();

        void Record(long i, Status outcome, double residual)
        {
            if (statuses != null)
                statuses[i] = outcome;
            if (residuals != null)
                residuals[i] = residual;
        }

        void Receive(BatchResult result)
        {
            (outputs ? result.Outputs : result.Field).CopyTo(new Span<double>(results + (rows++ * width), width));
            error = Math.Max(error, result.FieldError);
            foreach (double ofOutput in result.OutputErrors)
                error = Math.Max(error, ofOutput);
            if (result.Status != BatchStatus.Converged && status != Status.BadInput)
                status = result.Status == BatchStatus.BadPoint ? Status.BadInput : Status.NotConverged;
            if (status != Status.Ok && (worst is null || status < worst.Status))
                worst = new StatusException(status, $"The point with index {result.Index}: {result.Error}");
            if (rows % steps != 0)
                return;

            Record(result.Index, status, result.Residual);
            _errors.Add(error);
            (status, error) = (Status.Ok, 0);
            progress.Report("batch", result.Index + 1, result.Residual, 0);
            progress.StopToken.ThrowIfCancellationRequested();
        }
    }
}
