using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Solvers.Frames;
using ParamMg.Sparse;

namespace ParamMg.Solvers;

/// <summary>
/// Solves a problem at any list of points, on or off its parameter grid, each to the tolerance. A point may lie
/// outside the parameters' ranges if A(p) is positive definite there. The solver learns starting guesses from the
/// points that it has seen, and keeps them between calls. One thread uses it at a time.
/// </summary>
public sealed class BatchSolver
{
    /// <summary>How many points are read ahead, to choose among them those to learn from.</summary>
    internal const int Window = 256;

    private readonly Problem _problem;
    private readonly double _tolerance;
    private readonly Workspace _workspace;

    // Both are null if constraints fix every unknown.
    private readonly SampleSolver? _samples;
    private readonly StartingGuesses? _guesses;

    /// <summary>Prepares the multigrid levels.</summary>
    /// <exception cref="InputException">An option is not valid.</exception>
    /// <exception cref="BackendException">The back end that was asked for is missing.</exception>
    public BatchSolver(Problem problem, BatchOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= new BatchOptions();
        OptionChecks.Common(
            options.Tolerance, options.Backend, options.Threads, options.Coarsening, options.MaxIterations);
        OptionChecks.Known("cycle", options.Cycle);
        (_problem, _tolerance) = (problem, options.Tolerance);
        _workspace = new Workspace(Backends.Get(options.Backend), options.Threads ?? Environment.ProcessorCount);
        if (problem.System.Size > 0)
        {
            int visits = options.Cycle == CycleShape.W ? 2 : 1;
            int iterations = options.MaxIterations ?? SampleSolver.DefaultIterations;
            _samples = new SampleSolver(problem.System, options.Coarsening, visits, iterations);
            _guesses = new StartingGuesses(problem.System);
        }
    }

    /// <summary>How many points keep all threads busy.</summary>
    internal int PointsPerRound => DoubleLanes.Count * (Overlaps ? 3 * _workspace.Threads : 1);

    /// <summary>Whether threads take a block each, while the caller receives the answers of the round before.</summary>
    private bool Overlaps => _workspace.Threads > 1 && _samples?.SharesRows(_workspace.Threads) == false;

    /// <summary>
    /// Solves at each point. Memory does not grow with their number. A bad point does not stop the rest.
    /// </summary>
    /// <param name="points">The points, with their values in the order of the problem's parameters.</param>
    /// <param name="receive">Called for each point in order, on the calling thread.</param>
    /// <param name="cancellationToken">Abandons the points that are left.</param>
    /// <exception cref="OperationCanceledException">The batch was cancelled.</exception>
    public void Solve(
        IEnumerable<double[]> points, Action<BatchResult> receive, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(points);
        ArgumentNullException.ThrowIfNull(receive);
        using var busy = Worker.CountCallingThread();
        using var reader = points.GetEnumerator();
        var window = new BatchWindow(_problem, _tolerance, Math.Max(Window, 4 * PointsPerRound), receive);
        while (window.Fill(reader))
        {
            cancellationToken.ThrowIfCancellationRequested();
            using var scope = _workspace.Enter();
            if (_samples is null || _guesses is null)
            {
                window.Deliver(_workspace.Take(0, window.Points.Columns), new SampleResult[window.Points.Columns]);
                continue;
            }

            _guesses.Learn(window.Points, _samples, _tolerance, _workspace, cancellationToken);
            SolveWindow(window, _samples, _guesses, cancellationToken);
        }
    }

    private void SolveWindow(
        BatchWindow window, SampleSolver samples, StartingGuesses guesses, CancellationToken cancellation)
    {
        Matrix points = window.Points, coefficients = guesses.Coefficients(points, _workspace);
        int width = samples.Width, round = Math.Min(PointsPerRound, points.Columns);
        (Matrix Fields, SampleResult[] Results) TakeRound() =>
            (_workspace.Take(_problem.System.Size, round), new SampleResult[round]);
        var current = TakeRound();
        var previous = Overlaps ? TakeRound() : current;
        int waiting = 0;
        for (int first = 0; first < points.Columns; first += round)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(round, points.Columns - first);
            void Task(int task, Workspace workspace)
            {
                if (task == 0)
                {
                    window.Deliver(previous.Fields, previous.Results.AsSpan(0, waiting));
                    return;
                }

                int start = (task - 1) * width, size = Math.Min(width, count - start);
                var fields = current.Fields.ColumnRange(start, size);
                guesses.Expand(coefficients.ColumnRange(first + start, size), fields, workspace);
                var some = points.ColumnRange(first + start, size);
                samples.Solve(some, fields, _tolerance, workspace, cancellation).CopyTo(current.Results, start);
            }

            if (Overlaps)
            {
                int tasks = 1 + ((count + width - 1) / width);
                _workspace.For(tasks, (Action<int, Workspace>)Task, static (run, task, own) => run(task, own));
            }
            else
            {
                Task(0, _workspace);
                Task(1, _workspace);
            }

            (previous, current, waiting) = (current, previous, count);
        }

        window.Deliver(previous.Fields, previous.Results.AsSpan(0, waiting));
    }
}
