using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Solvers.ErrorControl;

namespace ParamMg.Solvers.Batching;

/// <summary>
/// Corrects the guesses at a block of points, from their true residuals, until each meets the demands.
/// </summary>
internal sealed class BlockRefinement(
    AffineSystem system, Quantities quantities, Demands demands, Matrix points, Matrix fields)
{
    // A guess with a residual above this has overflowed or comes from a singular small system.
    private const double WorstGuess = 1e6;

    private double[]? _loads;
    private CycleSolver? _cycles;

    public Matrix Points => points;

    public Matrix Fields => fields;

    public PointProgress[] Progress { get; } =
        [.. Enumerable.Range(0, points.Columns)
            .Select(_ => new PointProgress(demands, quantities.Count, quantities.HaveMixedScales))];

    /// <summary>Goes on from where the last call ended, and says whether it has corrected anything.</summary>
    public bool Run(ChosenSolver solver, BatchScales? scales, Workspace workspace, CancellationToken cancellation)
    {
        _cycles = solver.Multigrid?.Cycles;
        return Run(scales, workspace, (residuals, reductions) =>
            solver.Correct(points, residuals, reductions, workspace, cancellation)) > 0;
    }

    /// <summary>The same beside other threads. If the cycles stall, the rest is left to the solver.</summary>
    public void Run(
        LimitedCycles cycles, int maxIterations, BatchScales? scales, Workspace workspace,
        CancellationToken cancellation)
    {
        _cycles = cycles.Cycles;
        Run(scales, workspace, (residuals, reductions) =>
        {
            var request = SampleRequest.Of(points, residuals, reductions, maxIterations, workspace, cancellation);
            var results = cycles.Correct(request, workspace);
            bool stalled = cycles.MayGiveUp && Array.Exists(results, static r => r.Status == SampleStatus.NotConverged);
            return stalled ? null : results;
        });
    }

    /// <summary>Returns the number of corrections. Each leaves the residuals of the corrected fields behind.</summary>
    private int Run(BatchScales? scales, Workspace workspace, Func<Matrix, double[], SampleResult[]?> correct)
    {
        using var scope = workspace.Enter();
        var residuals = workspace.Take(fields.Rows, fields.Columns);
        bool haveResiduals = _loads is null;
        if (_loads is null)
            Start(residuals, workspace);

        for (int round = 0; ; round++)
        {
            double[] reductions = Array.ConvertAll(Progress, point => point.NextReduction(scales));
            if (Array.TrueForAll(reductions, static reduction => reduction >= 1))
                return round;
            if (!haveResiduals)
                FormResiduals(residuals, workspace);
            if (correct(residuals, reductions) is not { } results)
                return round;

            // Each column is read for the last time while it is still in cache.
            var readings = new Reading[results.Length][];
            for (int j = 0; j < results.Length; j++)
            {
                if (reductions[j] >= 1)
                    continue;
                Progress[j].Record(results[j], quantities.Read(points.Column(j), residuals.Column(j), true, workspace));
                fields.ColumnRange(j, 1).Add(1, residuals.ColumnRange(j, 1));
                readings[j] = ReadField(j, workspace);
            }

            FormResiduals(residuals, workspace);
            haveResiduals = true;
            for (int j = 0; j < results.Length; j++)
            {
                if (reductions[j] < 1)
                    Progress[j].Observe(RelativeResidual(j, residuals), readings[j]);
            }
        }
    }

    private void Start(Matrix residuals, Workspace workspace)
    {
        bool isConstant = !system.ApproximatesLoad && system.Load.All(static term => term.Coefficient.IsConstant);
        int distinct = isConstant ? 1 : points.Columns;
        system.Loads(points.ColumnRange(0, distinct), residuals.ColumnRange(0, distinct), workspace);
        double[] norms = [.. Enumerable.Range(0, distinct).Select(j => SafeNorm.Of(residuals.Column(j)))];
        _loads = [.. Enumerable.Range(0, points.Columns).Select(j => norms[j % distinct])];

        FormResiduals(residuals, workspace);
        for (int j = 0; j < points.Columns; j++)
        {
            double residual = RelativeResidual(j, residuals);
            if (_loads[j] == 0 || !(residual < WorstGuess))
            {
                fields.Column(j).Clear();
                system.Loads(points.ColumnRange(j, 1), residuals.ColumnRange(j, 1), workspace);
                residual = RelativeResidual(j, residuals);
            }

            Progress[j].Observe(residual, ReadField(j, workspace));
        }
    }

    private void FormResiduals(Matrix residuals, Workspace workspace)
    {
        if (!fields.Span.ContainsAnyExcept(0.0))
            system.Loads(points, residuals, workspace);
        else if (_cycles is null)
            system.Residuals(points, fields, residuals, workspace);
        else
            _cycles.Residuals(points, fields, residuals, workspace);
    }

    private double RelativeResidual(int j, Matrix residuals) =>
        _loads![j] == 0 ? 0 : SafeNorm.Of(residuals.Column(j)) / _loads[j];

    private Reading[] ReadField(int j, Workspace workspace) =>
        quantities.Read(points.Column(j), fields.Column(j), false, workspace);
}
