using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;

namespace ParamMg.Samples.Marching;

/// <summary>
/// Points that march side by side. Each step solves for the change of the field, so that a start at 293 K costs no
/// accuracy. M is never inverted, and may be singular. Its matrices live in the workspace's scope.
/// </summary>
internal sealed class MarchingBlock
{
    // In a stable model, M u′ stays within a modest multiple of the largest load so far and of its own first value.
    private const double BlowUpGrowth = 1e6;

    // The steady state is an offset that the changes in time must stand out from.
    private const double SteadyReduction = 1e-7;
    private const int SteadyRounds = 2;

    private readonly AffineSystem _system;
    private readonly TimeDependence _time;
    private readonly ChosenSolver _solver;
    private readonly Workspace _workspace;
    private readonly CancellationToken _cancellation;
    private readonly Matrix _points;
    private readonly Matrix _massFactors;
    private readonly Matrix _residuals;
    private readonly Matrix _products;
    private readonly Matrix _changes;
    private readonly double[] _drives;
    private readonly double[] _reductions;

    // In these, growth means the same whatever the rows' units. A constraint has no rate of change to watch.
    private readonly double[] _rowWeights;

    /// <summary>Starts at t = 0. The arguments are those of <see cref="Marcher"/>.</summary>
    public MarchingBlock(
        AffineSystem system, ChosenSolver solver, Matrix points, Workspace workspace, CancellationToken cancellation)
    {
        (_system, _time, _solver, _workspace, _cancellation) = (system, system.Time!, solver, workspace, cancellation);
        int size = system.Size, count = points.Columns, steady = system.Parameters.Count - 1;
        _points = workspace.TakeZeros(steady + 1, count);
        points.RowRange(0, steady).CopyTo(_points.RowRange(0, steady));
        _massFactors = system.Factors(_points, workspace);
        for (int term = 0; term < _massFactors.Rows; term++)
            _massFactors.RowRange(term, 1).Scale(_time.IsMass[term] ? 1 : 0);
        (Fields, _changes) = (workspace.TakeZeros(size, count), workspace.TakeZeros(size, count));
        (_residuals, _products) = (workspace.Take(size, count), workspace.Take(size, count));
        _rowWeights = Array.ConvertAll(
            CentralMatrix.Diagonal(system), static entry => entry == 0 ? 0 : 1 / Math.Sqrt(Math.Abs(entry)));
        (Results, _drives, _reductions) = (new MarchResult[count], new double[count], new double[count]);

        for (int j = 0; j < count; j++)
            _time.Initial?.CopyTo(Fields.Column(j));
        for (int round = 0; _time.Initial is null && round < SteadyRounds; round++)
        {
            FormResiduals(0, isFirst: true);
            Correct(0, double.PositiveInfinity, SteadyReduction, MarchStatus.NoSteadyState);
        }
    }

    public int Step { get; private set; }

    /// <summary>At <see cref="Step"/>.</summary>
    public Matrix Fields { get; }

    /// <summary>So far.</summary>
    public MarchResult[] Results { get; }

    /// <summary>
    /// Takes one step, in so many parts. With the change δ of the last, each solves
    /// (A + Now M / h) δ⁺ = f − A u + BeforeLast M δ / h.
    /// </summary>
    public void Advance(double accuracy, int parts = 1)
    {
        double length = _time.Step / parts, end = _time.Settings.Times[++Step];
        for (int part = 1; part <= parts; part++)
        {
            _cancellation.ThrowIfCancellationRequested();
            bool isFirst = Step == 1 && part == 1;
            double time = end - ((parts - part) * length);
            var (now, _, beforeLast) = TimeDependence.Weights(_time.Scheme, isFirst ? 1 : 2);
            FormResiduals(time, isFirst);
            if (beforeLast != 0)
            {
                PointProducts.Apply(_system.Matrix, _massFactors, _changes, _products, _workspace);
                _residuals.Add(beforeLast / length, _products);
            }

            Correct(time, length / now, accuracy, MarchStatus.Singular);
            if (_time.Scheme == TimeScheme.Bdf2)
                _residuals.CopyTo(_changes);
        }
    }

    /// <summary>The last value is t for the system in time, and h for its <see cref="StepSystem"/>.</summary>
    private Matrix PointsWithLast(double value)
    {
        for (int j = 0; j < _points.Columns; j++)
            _points[_points.Rows - 1, j] = value;
        return _points;
    }

    private void FormResiduals(double time, bool isFirst)
    {
        _solver.System.Apply(PointsWithLast(double.PositiveInfinity), Fields, _products, _workspace);
        _system.Loads(PointsWithLast(time), _residuals, _workspace);
        _workspace.For(Fields.Columns, (block: this, time, isFirst), static (job, j, own) =>
            job.block.FormResidual(j, job.time, job.isFirst, own));
    }

    private void FormResidual(int column, double time, bool isFirst, Workspace own)
    {
        var weighted = own.TakeSpan<double>(_rowWeights.Length);
        TensorPrimitives.Multiply(_residuals.Column(column), _rowWeights, weighted);
        double load = SafeNorm.Of(weighted);
        _residuals.ColumnRange(column, 1).Add(-1, _products.ColumnRange(column, 1));
        TensorPrimitives.Multiply(_residuals.Column(column), _rowWeights, weighted);
        double imbalance = SafeNorm.Of(weighted);
        _drives[column] = Math.Max(_drives[column], isFirst ? Math.Max(load, imbalance) : load);
        if (!(imbalance <= BlowUpGrowth * _drives[column] && double.IsFinite(imbalance)))
            Fail(column, double.IsFinite(load) ? MarchStatus.BlewUp : MarchStatus.LoadNotFinite, time);
    }

    private void Correct(double time, double length, double reduction, MarchStatus ifSingular)
    {
        for (int j = 0; j < Results.Length; j++)
        {
            _reductions[j] = reduction;
            if (Results[j].HasFailed)
                _residuals.Column(j).Clear();
        }

        var solved = _solver.Correct(PointsWithLast(length), _residuals, _reductions, _workspace, _cancellation);
        Fields.Add(1, _residuals);
        for (int j = 0; j < Results.Length; j++)
        {
            if (solved[j].Status == SampleStatus.Singular)
                Fail(j, ifSingular, time);
            if (Results[j] is not { HasFailed: false } before)
                continue;
            Results[j] = new MarchResult(
                solved[j].Status == SampleStatus.Converged ? before.Status : MarchStatus.NotConverged,
                Math.Max(before.Reduction, solved[j].Reduction), before.Iterations + solved[j].Iterations, time);
        }
    }

    private void Fail(int column, MarchStatus status, double time)
    {
        if (!Results[column].HasFailed)
            Results[column] = Results[column] with { Status = status, Time = time };
        Fields.Column(column).Fill(double.NaN);
    }
}
