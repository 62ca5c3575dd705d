using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Samples.Direct;

/// <summary>
/// Corrects a block of points by a <see cref="LaneFactor"/>, which it keeps for as long as the same points come back.
/// </summary>
internal sealed class LaneSolver(AffineSystem system, SparsePattern pattern, RowGroups groups)
{
    private readonly LaneFactor _factor = new(system.Matrix, new Elimination(pattern));
    private readonly DoubleLanes[] _factors = new DoubleLanes[system.Matrix.Terms];

    // For each lane, the relative error that rounding leaves, as its first solution has shown it.
    private readonly double?[] _roundingErrors = new double?[DoubleLanes.Count];
    private DoubleLanes _leastPivots;
    private int _points;

    public int Factorisations { get; private set; }

    /// <summary>Whether the columns of factors are those of the first lanes.</summary>
    public bool Holds(Matrix factors)
    {
        bool same = factors.Columns <= _points;
        for (int j = 0; j < factors.Columns && same; j++)
        {
            for (int term = 0; term < _factors.Length; term++)
                same &= _factors[term][j] == factors[term, j];
        }

        return same;
    }

    /// <summary>For up to one block of columns, with the factors of their terms.</summary>
    public void Correct(SampleRequest request, Matrix factors, Span<SampleResult> results, Workspace workspace)
    {
        using var scope = workspace.Enter();
        if (!Holds(factors))
        {
            request.Cancellation.ThrowIfCancellationRequested();
            Interleaving.ToLanes(factors, _factors);
            (_leastPivots, _points) = (_factor.Factorise(_factors, workspace), factors.Columns);
            Factorisations += _points;
            Array.Clear(_roundingErrors);
        }

        bool refines = false;
        for (int j = 0; j < request.Count; j++)
        {
            if (request.Reductions[0, j] >= 1)
                request.Vectors.Column(j).Clear();
            refines |= _roundingErrors[j] is null && _leastPivots[j] > 0
                && request.Vectors.Column(j).ContainsAnyExcept(0.0);
        }

        Matrix? loads = refines ? workspace.TakeCopy(request.Vectors) : null;
        var quotients = _factor.Solve(request.Vectors, workspace);
        if (loads is { } residuals)
            Refine(request, residuals, workspace);
        for (int j = 0; j < request.Count; j++)
        {
            results[j] = request.Reductions[0, j] >= 1 ? new(SampleStatus.Converged, 1, 0)
                : !(_leastPivots[j] > 0) || quotients[j] is > 0 and < PointFactor.SingularRatio
                    || _roundingErrors[j] >= PointFactor.NoDigitLeft ? new(SampleStatus.Singular, double.NaN, 1)
                : quotients[j] == 0 ? new(SampleStatus.Converged, 0, 0)
                : double.IsFinite(quotients[j]) ? new(SampleStatus.Converged, _roundingErrors[j] ?? 0, 1)
                : new(SampleStatus.NotConverged, double.NaN, 0);
        }
    }

    /// <summary>A step of iterative refinement, on a copy of the right-hand sides.</summary>
    private void Refine(SampleRequest request, Matrix steps, Workspace workspace)
    {
        var products = workspace.Take(steps.Rows, steps.Columns);
        system.Apply(request.Points, request.Vectors, products, workspace);
        steps.Add(-1, products);
        var quotients = _factor.Solve(steps, workspace);
        request.Vectors.Add(1, steps);
        for (int j = 0; j < steps.Columns; j++)
        {
            // A balanced load hides a null vector, but the rounding errors of its residual are not balanced.
            if (quotients[j] is > 0 and < PointFactor.SingularRatio)
                _roundingErrors[j] = 1;
            else if (request.Vectors.Column(j).ContainsAnyExcept(0.0))
                _roundingErrors[j] ??= PointFactor.RoundingError(steps.Column(j), request.Vectors.Column(j), groups);
        }
    }
}
