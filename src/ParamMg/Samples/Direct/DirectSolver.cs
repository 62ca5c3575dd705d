using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Native;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Samples.Direct;

/// <summary>
/// Sample solves by sparse factorisation. The latest factor is kept, and preconditions a Krylov iteration at other
/// points for as long as that is cheaper than factorising there. Threads factorise different points at once.
/// Small definite matrices are factorised for a whole block at a time, which leaves the kept factor as it is.
/// </summary>
internal sealed class DirectSolver : IDisposable
{
    // A thread's own factor takes an analysis of its own, which so many factorisations repay, or so many longer jobs.
    private const int FactorisationsForThread = 6, JobsForThread = 2;

    private readonly AffineSystem _system;
    private readonly SampleOptions _options;
    private readonly BlasLibrary? _pardiso;
    private readonly SparsePattern _pattern;
    private readonly ColumnKrylov _krylov;
    private readonly FactorReuse _reuse;

    // The first is the one that is kept.
    private readonly List<PointFactor> _factors;
    private readonly bool _marches;
    private LaneSolver? _lanes;
    private int _factorisations;

    /// <summary>
    /// Analyses the pattern. Nothing is factorised yet, and <see cref="Costs"/> says whether it can be.
    /// </summary>
    public DirectSolver(AffineSystem system, SampleOptions options)
    {
        (_system, _pardiso, _pattern) = (system, PardisoOf(options.Backend), new SparsePattern(system));
        (_options, _krylov) = (options, new ColumnKrylov(system));
        _factors = [Analyse(system.Space.Centre)];
        _marches = options.SolvesForPoint > 1;
        _reuse = new FactorReuse(_marches ? 0 : Costs.Factorisation / Costs.Step);
    }

    public FactorCosts Costs => Kept.Costs;

    public int Factorisations => _factorisations + (_lanes?.Factorisations ?? 0);

    /// <summary>Whether a block of points can be factorised side by side.</summary>
    public bool HasLanes => AllowsLanes(_system) && Costs.SuitsLanes;

    public string Description => (_pardiso is null ? "CSparse" : "PARDISO", _lanes, _factorisations) switch
    {
        (var library, null, _) => $"direct ({library})",
        (_, _, 0) => "direct (block Cholesky)",
        var (library, _, _) => $"direct ({library} and block Cholesky)",
    };

    /// <summary>If this is set, a point with another count is reported as singular.</summary>
    public int? RequiredNegativeEigenvalues { get; set; }

    /// <summary>Of the latest factorisation, if it shows them.</summary>
    public int? NegativeEigenvalues => Kept.Point is null ? null : Kept.NegativeEigenvalues;

    public AffineSystem System => _system;

    private PointFactor Kept => _factors[0];

    public static bool AllowsLanes(AffineSystem system) => system is { Kind: MatrixKind.PositiveDefinite, Exact: null };

    /// <summary>The library whose PARDISO goes with a back end, if one does.</summary>
    public static BlasLibrary? PardisoOf(Backend backend) =>
        Backends.Get(backend) is NativeAlgebra { Kind: Backend.Mkl } mkl && Pardiso.IsIn(mkl.Library)
            ? mkl.Library
            : null;

    /// <summary>
    /// As <see cref="ISampleSolver.Correct"/>. Without reuse, every point gets its own factorisation.
    /// </summary>
    public SampleResult[] Correct(SampleRequest request, Workspace workspace, bool reuses = true)
    {
        using var scope = workspace.Enter();
        var results = new SampleResult[request.Count];
        var keys = _system.MatrixKeys(request.Points, workspace);
        if (reuses && PrefersLanes(request, keys))
        {
            _lanes ??= new LaneSolver(_system, _pattern, _krylov.Groups);
            for (int first = 0; first < request.Count; first += DoubleLanes.Count)
            {
                int count = Math.Min(DoubleLanes.Count, request.Count - first);
                _lanes.Correct(
                    request.Part(first, count), keys.ColumnRange(first, count), results.AsSpan(first), workspace);
            }

            return results;
        }

        var groups = GroupByMatrix(request, keys, results);
        if (reuses && _factorisations == 0 && groups.Count > 1 && _reuse.MayPay)
            TryFactorise(Kept, _system.Space.Centre, request, workspace);

        if (Kept.Point is { } kept)
        {
            var keptKey = _system.MatrixKeys(new Matrix(kept, kept.Length, 1), workspace);
            if (groups.Find(group => keys.Column(group[0]).SequenceEqual(keptKey.Span)) is { } own)
            {
                CorrectAtOwnPoint(Kept, request, own, results, workspace);
                groups.Remove(own);
            }

            if (reuses)
                Reuse(request, groups, results, workspace);
        }

        CorrectAfresh(request, groups, results, workspace);
        return results;
    }

    /// <summary>
    /// Runs jobs that each factorise and then use their factor. Each thread has a solver to itself, this one or a twin.
    /// </summary>
    public T[] OnEach<T>(List<double[]> points, Func<double[], DirectSolver, Workspace, T> job, Workspace workspace)
    {
        int threads = Math.Min(Math.Min(workspace.Threads, Costs.Room / 2), points.Count / JobsForThread);
        List<DirectSolver> solvers = [this];
        try
        {
            while (solvers.Count < threads)
                solvers.Add(new DirectSolver(_system, _options));
            var results = new T[points.Count];
            workspace.For(solvers.Count, results, (results, task, own) =>
            {
                for (int index = task; index < results.Length; index += solvers.Count)
                    results[index] = job(points[index], solvers[task], own);
            });
            _factorisations = solvers.Sum(static solver => solver._factorisations);
            return results;
        }
        finally
        {
            solvers[1..].ForEach(static twin => twin.Dispose());
        }
    }

    public bool TryPrecondition(Matrix vectors, Workspace workspace)
    {
        if (Kept.Point is not null && !vectors.IsEmpty)
            Kept.ApplyInverse(vectors, workspace);
        return Kept.Point is not null;
    }

    /// <summary>Turns a solution into the right-hand side that is parallel to it after equilibration.</summary>
    public void ToResidualUnits(Span<double> solution) => Kept.ToResidualUnits(solution);

    public void Dispose() => _factors.ForEach(static factor => factor.Dispose());

    private bool PrefersLanes(SampleRequest request, Matrix keys)
    {
        if (!HasLanes || _lanes?.Holds(keys) is true)
            return HasLanes;

        // A march comes back to its points at every step, and only lanes can keep more than one.
        int[] distinct = [.. Enumerable.Range(0, request.Count).Where(j => request.Reductions[0, j] < 1
            && !Enumerable.Range(0, j).Any(i => keys.Column(i).SequenceEqual(keys.Column(j))))];
        double oneByOne = distinct.Sum(j => Costs.Step * _reuse.ExpectedSteps(request.Reductions[0, j]));
        int blocks = (request.Count + DoubleLanes.Count - 1) / DoubleLanes.Count;
        return distinct.Length > 1
            && (_marches || blocks * (Costs.LaneFactorisation + (2 * Costs.LaneStep)) < oneByOne);
    }

    private PointFactor Analyse(ReadOnlySpan<double> point) => new(_system, _pattern, _pardiso, point);

    private bool TryFactorise(
        PointFactor factor, ReadOnlySpan<double> point, SampleRequest request, Workspace workspace)
    {
        request.Cancellation.ThrowIfCancellationRequested();
        Interlocked.Increment(ref _factorisations);
        return factor.TryFactorise(point, RequiredNegativeEigenvalues, workspace);
    }

    /// <summary>The columns that need a solve, by their matrices. The others get their results here.</summary>
    private static List<List<int>> GroupByMatrix(SampleRequest request, Matrix keys, SampleResult[] results)
    {
        var groups = new List<List<int>>();
        for (int j = 0; j < request.Count; j++)
        {
            double norm = SafeNorm.Of(request.Vectors.Column(j));
            if (!double.IsFinite(norm))
            {
                results[j] = new(SampleStatus.NotConverged, double.NaN, 0);
            }
            else if (norm == 0 || request.Reductions[0, j] >= 1)
            {
                results[j] = new(SampleStatus.Converged, norm == 0 ? 0 : 1, 0);
                request.Vectors.Column(j).Clear();
            }
            else if (groups.Find(group => keys.Column(group[0]).SequenceEqual(keys.Column(j))) is { } known)
            {
                known.Add(j);
            }
            else
            {
                groups.Add([j]);
            }
        }

        return groups;
    }

    /// <summary>
    /// Iterates with the kept factor where that promises to pay, and removes the columns that it solves.
    /// </summary>
    private void Reuse(SampleRequest request, List<List<int>> groups, SampleResult[] results, Workspace workspace)
    {
        List<int> tried = [.. groups
            .Where(group => _reuse.Promises(group.Select(j => request.Reductions[0, j])))
            .SelectMany(static group => group)];
        if (tried.Count == 0)
            return;

        var patient = request with { MaxIterations = _reuse.MostSteps, MayGiveUp = true };
        patient.OnColumns(tried, results, workspace, some =>
            _krylov.Correct(some, (_, vectors, own) => Kept.ApplyInverse(vectors, own), Kept.RowWeights, workspace));
        foreach (int j in tried)
            _reuse.Record(request.Reductions[0, j], results[j]);
        foreach (var group in groups)
            group.RemoveAll(j => results[j].Status == SampleStatus.Converged && tried.Contains(j));
        groups.RemoveAll(static group => group.Count == 0);
    }

    private void CorrectAfresh(
        SampleRequest request, List<List<int>> groups, SampleResult[] results, Workspace workspace)
    {
        int repaid = Math.Min(groups.Count, (_factorisations + groups.Count) / FactorisationsForThread);
        while (_factors.Count < Math.Min(repaid, Math.Min(workspace.Threads, Costs.Room / 2)))
            _factors.Add(Analyse(_system.Space.Centre));

        // The kept factor takes the last point, however many threads there are.
        int tasks = Math.Min(_factors.Count, groups.Count);
        workspace.For(tasks, 0, (_, task, own) =>
        {
            for (int index = (groups.Count - 1 - task) % tasks; index < groups.Count; index += tasks)
            {
                var group = groups[index];
                if (TryFactorise(_factors[task], request.Points.Column(group[0]), request, own))
                    CorrectAtOwnPoint(_factors[task], request, group, results, own);
                else
                    group.ForEach(j => results[j] = new(SampleStatus.Singular, double.NaN, 0));
            }
        });
    }

    private void CorrectAtOwnPoint(
        PointFactor factor, SampleRequest request, List<int> group, SampleResult[] results, Workspace workspace)
    {
        request.OnColumns(group, results, workspace, some => factor.Correct(some, _krylov, workspace));
        var failed = group.FindAll(j => results[j].Status == SampleStatus.NotConverged);
        if (failed.Count == 0)
            return;

        // The pivots were chosen at the centre. Only if this point's own fail too is its matrix to blame.
        if (_system.Kind != MatrixKind.PositiveDefinite && Costs.Room > 1)
        {
            using var own = Analyse(factor.Point);
            if (TryFactorise(own, factor.Point, request, workspace))
                request.OnColumns(failed, results, workspace, some => own.Correct(some, _krylov, workspace));
        }

        foreach (int j in failed.Where(j => results[j].Status == SampleStatus.NotConverged))
            results[j] = results[j] with { Status = SampleStatus.Singular };
    }
}
