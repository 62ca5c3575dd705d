using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Native;
using ParamMg.Problems;

namespace ParamMg.Samples.Direct;

/// <summary>
/// The equilibrated factorisation of A(p) at one point at a time. All that were analysed at the same point give the
/// same digits. One thread uses it at a time.
/// </summary>
internal sealed class PointFactor : IDisposable
{
    /// <summary>
    /// A solution that exceeds its right-hand side by the inverse of this is taken for a null vector.
    /// </summary>
    public const double SingularRatio = 1e-14;

    /// <summary>So is one that refinement changes by this share, as it does where a zero pivot was perturbed.</summary>
    public const double NoDigitLeft = 0.1;

    // A residual below this share of the solution, both equilibrated, is what a stable factorisation leaves.
    private const double StableBackwardError = 1e-13;

    // A field that refinement changes by this much is zero but for rounding, as a multiplier may be.
    private const double AllRounding = 0.01;

    // A few perturbed pivots take as few steps to make good.
    private const int MostRefinements = 40;

    private readonly AffineSystem _system;
    private readonly SparsePattern _pattern;
    private readonly PivotScaling _scales;
    private readonly double[] _values;
    private readonly ISparseFactor _factor;

    // The relative error that rounding leaves in a solution, as the first one with this factor has shown it.
    private double? _roundingError;

    /// <summary>
    /// Analyses the pattern with the values at a point, by PARDISO if there is a library that has it.
    /// </summary>
    public PointFactor(AffineSystem system, SparsePattern pattern, BlasLibrary? pardiso, ReadOnlySpan<double> point)
    {
        (_system, _pattern, _scales) = (system, pattern, new PivotScaling(pattern));
        _values = new double[pattern.Columns.Length];
        if (pattern.Kind == MatrixKind.PositiveDefinite
            || !TryAssemble(point, new Workspace(Backends.Get(Backend.Managed))))
            Array.Fill(_values, 1);
        _factor = pardiso is null ? new ManagedFactor(pattern) : new PardisoFactor(pardiso, pattern, _values);
    }

    public FactorCosts Costs => _factor.Costs;

    /// <summary>The point whose matrix is factorised, or null if none is.</summary>
    public double[]? Point { get; private set; }

    public int? NegativeEigenvalues => _factor.NegativeEigenvalues;

    /// <summary>Weights that make the rows of a residual comparable.</summary>
    public double[] RowWeights => _scales.Rows;

    /// <summary>The relative error of a solution, by the step that iterative refinement has added to it.</summary>
    public static double RoundingError(ReadOnlySpan<double> step, ReadOnlySpan<double> solution, RowGroups groups) =>
        groups.LargestShare(step, solution) is < AllRounding and var ofGroups
            ? ofGroups
            : SafeNorm.Of(step) / SafeNorm.Of(solution);

    /// <summary>
    /// False if the matrix is singular there, or has not the inertia that its kind or the count says.
    /// </summary>
    public bool TryFactorise(ReadOnlySpan<double> point, int? negativeEigenvalues, Workspace workspace)
    {
        (Point, _roundingError) = (null, null);
        bool regular = TryAssemble(point, workspace) && _factor.TryFactorise(_values);
        bool differs = NegativeEigenvalues is { } found && negativeEigenvalues is { } wanted && found != wanted;
        if (regular && !differs)
            Point = [.. point];
        return Point is not null;
    }

    /// <summary>Replaces each column by a back-substitution, with no refinement.</summary>
    public void ApplyInverse(Matrix vectors, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var solutions = workspace.Take(vectors.Rows, vectors.Columns);
        _factor.Solve(Scaled(vectors, workspace), solutions);
        for (int j = 0; j < vectors.Columns; j++)
            TensorPrimitives.Multiply(solutions.Column(j), _scales.Columns, vectors.Column(j));
    }

    /// <summary>
    /// Corrects columns whose matrix is the factorised one. Each residual is checked, and where pivots were perturbed
    /// or have grown, a Krylov iteration refines. A column that this cannot mend keeps its right-hand side.
    /// </summary>
    public SampleResult[] Correct(SampleRequest request, ColumnKrylov krylov, Workspace workspace)
    {
        using var scope = workspace.Enter();
        Matrix loads = Scaled(request.Vectors, workspace), solutions = workspace.Take(loads.Rows, loads.Columns);
        _factor.Solve(loads, solutions);
        var results = new SampleResult[request.Count];
        for (int j = 0; j < results.Length; j++)
        {
            Span<double> load = loads.Column(j), solution = solutions.Column(j);
            results[j] = Judge(load, solution, 0, workspace);
            if (results[j].Status == SampleStatus.NotConverged)
                results[j] = Refine(request.Part(j, 1), krylov, load, solution, workspace);
            if (results[j].Status != SampleStatus.Converged)
                continue;
            _roundingError ??= RefineOnce(load, solution, krylov.Groups, workspace);
            var status = _roundingError < NoDigitLeft ? SampleStatus.Converged : SampleStatus.Singular;
            results[j] = new(status, Math.Max(results[j].Reduction, _roundingError.Value), results[j].Iterations);
            TensorPrimitives.Multiply(solution, _scales.Columns, request.Vectors.Column(j));
        }

        return results;
    }

    public void ToResidualUnits(Span<double> solution)
    {
        TensorPrimitives.Divide(solution, _scales.Columns, solution);
        TensorPrimitives.Divide(solution, SafeNorm.Of(solution), solution);
        TensorPrimitives.Divide(solution, _scales.Rows, solution);
    }

    public void Dispose() => _factor.Dispose();

    private bool TryAssemble(ReadOnlySpan<double> point, Workspace workspace)
    {
        _pattern.Assemble(_system, point, _values, workspace);
        return _scales.TryScale(_values);
    }

    private Matrix Scaled(Matrix loads, Workspace workspace)
    {
        var scaled = workspace.Take(loads.Rows, loads.Columns);
        for (int j = 0; j < loads.Columns; j++)
            TensorPrimitives.Multiply(loads.Column(j), _scales.Rows, scaled.Column(j));
        return scaled;
    }

    /// <summary>A step of iterative refinement. Its relative size is the error, which no residual shows.</summary>
    private double RefineOnce(ReadOnlySpan<double> load, Span<double> solution, RowGroups groups, Workspace workspace)
    {
        using var scope = workspace.Enter();
        Matrix residual = workspace.Take(load.Length, 1), step = workspace.Take(load.Length, 1);
        load.CopyTo(residual.Span);
        _pattern.Subtract(_values, solution, residual.Span);
        if (!residual.Span.ContainsAnyExcept(0.0))
            return 0;
        _factor.Solve(residual, step);

        // A balanced load hides a null vector, but the rounding errors of its residual are not balanced.
        if (Judge(residual.Span, step.Span, 0, workspace).Status == SampleStatus.Singular)
            return 1;
        TensorPrimitives.Add(solution, step.Span, solution);
        TensorPrimitives.Multiply(solution, _scales.Columns, residual.Span);
        TensorPrimitives.Multiply(step.Span, _scales.Columns, step.Span);
        return RoundingError(step.Span, residual.Span, groups);
    }

    private SampleResult Refine(
        SampleRequest one, ColumnKrylov krylov, Span<double> load, Span<double> solution, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var copy = workspace.TakeCopy(one.Vectors);
        one = one with { Vectors = copy, MaxIterations = MostRefinements, MayGiveUp = false };
        var refined = krylov.Correct(one, (_, vectors, own) => ApplyInverse(vectors, own), RowWeights, workspace)[0];
        TensorPrimitives.Divide(one.Vectors.Span, _scales.Columns, solution);
        var judged = Judge(load, solution, 2 * one.Reductions[0, 0], workspace);
        return new(judged.Status, Math.Max(judged.Reduction, refined.Reduction), 1 + refined.Iterations);
    }

    /// <summary>By the true residual of the equilibrated system, of which this share may be left.</summary>
    private SampleResult Judge(
        ReadOnlySpan<double> load, ReadOnlySpan<double> solution, double share, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var residual = workspace.TakeSpan<double>(load.Length);
        load.CopyTo(residual);
        _pattern.Subtract(_values, solution, residual);
        double left = SafeNorm.Of(residual), start = SafeNorm.Of(load), length = SafeNorm.Of(solution);
        if (!double.IsFinite(length) || !(left <= (share * start) + (StableBackwardError * length)))
            return new(SampleStatus.NotConverged, left / start, 1);

        // The Rayleigh quotient shows a null vector even if the right-hand side has little of it.
        double ratio = start / length;
        if (_pattern.Kind == MatrixKind.PositiveDefinite)
        {
            TensorPrimitives.Divide(solution, length, residual);
            ratio = TensorPrimitives.Dot(residual, load) / length;
        }

        return new(ratio < SingularRatio ? SampleStatus.Singular : SampleStatus.Converged, left / start, 1);
    }
}
