using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Solvers.Batching;

namespace ParamMg.Solvers;

/// <summary>
/// Solves a problem at any list of points, on or off its parameter grid, each to the error that is asked for. A point
/// may lie outside the parameters' ranges if A(p) is regular there. The solver learns starting guesses from the points
/// that it has seen, and keeps them between calls. One thread uses it at a time.
/// </summary>
public sealed class BatchSolver
{
    /// <summary>So many points at least are read ahead, to choose among them those to learn from.</summary>
    internal const int Window = 256;

    private readonly Problem _problem;
    private readonly ChosenSolver _samples;
    private readonly IBatchMethod _method;

    /// <summary>Chooses the linear solver, and sets it up.</summary>
    /// <exception cref="InputException">An option is not valid.</exception>
    /// <exception cref="BackendException">The back end that was asked for is missing.</exception>
    public BatchSolver(Problem problem, BatchOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= new BatchOptions();
        options.Validate();
        var workspace = new Workspace(Backends.Get(options.Backend), options.Samples.Threads);
        (_problem, _samples) = (problem, SampleSolvers.Create(problem.System, options.Samples));
        _method = problem.Time is null
            ? new SteadyBatch(problem, options, _samples, workspace)
            : new MarchingBatch(problem, options.Demands, _samples, workspace);
    }

    /// <summary>The solver that is in use: "multigrid", or "direct" and the name of its library.</summary>
    public string LinearSolver => _samples.Description;

    /// <summary>
    /// In time, the error that the step itself causes, relative to the change of the field. It is estimated at the
    /// first points that are marched to the end, and null before that.
    /// </summary>
    public double? TimeStepError => (_method as MarchingBatch)?.TimeStepError;

    internal int Factorisations => _samples.Factorisations;

    /// <summary>How many points keep all threads busy.</summary>
    internal int PointsPerRound => _method.PointsPerRound;

    /// <summary>
    /// Solves at each point. Memory does not grow with their number. A bad point does not stop the rest.
    /// </summary>
    /// <param name="points">
    /// The points, with their values in the order of the problem's parameters. In time, a point without its last
    /// value stands for all steps, and neighbours in the list that differ only by a rising time share one march.
    /// </param>
    /// <param name="receive">Called for each point in order, on the calling thread.</param>
    /// <param name="cancellationToken">Abandons the points that are left.</param>
    /// <exception cref="OperationCanceledException">The batch was cancelled.</exception>
    public void Solve(
        IEnumerable<double[]> points, Action<BatchResult> receive, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(points);
        ArgumentNullException.ThrowIfNull(receive);
        using var busy = Worker.CountCallingThread();
        _method.Solve(ListedPoint.Read(_problem, points), new BatchDelivery(_problem, receive), cancellationToken);
    }
}
