using System.Runtime.InteropServices;
using ParamMg.Dense;
using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>
/// The cycle's view of tensors that all share one basis of functions of the parameters. To truncate is then to project
/// onto that basis, so no rank grows inside the cycle, and only the spatial frames are stored and changed.
/// </summary>
internal sealed class FrameCycleSpace : ICycleSpace
{
    // The smoother damps the eigenvalues from this share of the largest upwards, and leaves the rest to coarser levels.
    private const double SmoothedShare = 0.25;

    // The cycle itself gains no more than this.
    private const double ShareLeftOnCoarsest = 0.1;

    // Under CG, more smoothing saves fewer cycles than it costs.
    private const int DefaultSteps = 1;

    private readonly Hierarchy _hierarchy;
    private readonly CycleSettings _settings;
    private readonly Workspace _workspace;
    private readonly DiagonalClasses _classes;
    private readonly Matrix[] _factors;
    private readonly Matrix[] _coarsestTerms;

    // By level. Smoothing writes to the spare frame, which then changes places with u.
    private readonly Matrix[] _u;
    private readonly Matrix[] _f;
    private readonly Matrix[] _spare;
    private readonly bool[] _isZero;
    private FrameCoefficients _coefficients = null!;
    private CoreSystem _coarsest = null!;

    public FrameCycleSpace(
        AffineSystem system, Hierarchy hierarchy, TermCoefficients coefficients, CycleSettings settings,
        Workspace workspace)
    {
        (_hierarchy, _settings, _workspace) = (hierarchy, settings, workspace);
        _classes = new DiagonalClasses(system, [.. hierarchy.Matrices.SkipLast(1)], coefficients, settings.Smoother);
        Smoother = settings.Smoother != Smoother.Automatic ? settings.Smoother
            : settings.Omega is null && _classes.IsFlat ? Smoother.Richardson
            : Smoother.Jacobi;
        Levels = [.. hierarchy.Matrices
            .Select((matrix, level) => new FrameLevel(matrix, _classes.Levels.ElementAtOrDefault(level)))];
        _factors = new Matrix[_classes.Weights.Count];
        var coarsest = hierarchy.Matrices[^1];
        _coarsestTerms = [.. Enumerable.Range(0, coarsest.Terms).Select(term => FixedMatrix.Dense(coarsest, term))];
        (_u, _f, _spare) = (new Matrix[Levels.Length], new Matrix[Levels.Length], new Matrix[Levels.Length]);
        _isZero = new bool[Levels.Length];
    }

    /// <summary>The smoother in use. It is never automatic.</summary>
    public Smoother Smoother { get; }

    public FrameLevel[] Levels { get; }

    public int CoarsestLevel => Levels.Length - 1;

    /// <summary>Makes ready for cycles on a new basis, in the workspace's present scope.</summary>
    public void Prepare(FrameCoefficients coefficients)
    {
        _coefficients = coefficients;
        int rank = coefficients.Rank;
        for (int level = 0; level < Levels.Length; level++)
        {
            int size = Levels[level].Size;
            (_u[level], _spare[level]) = (_workspace.Take(size, rank), _workspace.Take(size, rank));
            _f[level] = level == 0 ? default : _workspace.Take(size, rank);
        }

        for (int index = 1; index < _factors.Length; index++)
            _factors[index] = _workspace.Take(rank, rank);
        _workspace.For(_factors.Length - 1, this, static (space, i, w) =>
        {
            space._coefficients.Combine(space._classes.Weights[i + 1], space._factors[i + 1]);
            FrameCoefficients.Factorise(space._factors[i + 1], w);
        });

        var summands = new List<Kronecker>();
        for (int term = 0; term < _coarsestTerms.Length; term++)
        {
            if (coefficients.Numbers[term] != 0)
                summands.Add(new Kronecker(coefficients.Numbers[term], _coarsestTerms[term], default, default));
            if (!coefficients.Matrices[term].IsEmpty)
                summands.Add(new Kronecker(1, _coarsestTerms[term], default, coefficients.Matrices[term]));
        }

        _coarsest = new CoreSystem([.. summands], Levels[^1].Size, 1, rank, _workspace);
    }

    /// <summary>One cycle from zero for this right-hand side. The result stays valid until the next.</summary>
    public Matrix Run(Matrix f)
    {
        _f[0] = f;
        Cycle.Run(this, _settings.CoarseVisits, fromZero: true);
        return _u[0];
    }

    public void SolveCoarsest()
    {
        _u[^1].Clear();
        _coarsest.Correct(_u[^1], _f[^1], ShareLeftOnCoarsest);
    }

    public void Presmooth(int level, bool fromZero)
    {
        _isZero[level] = fromZero;
        Smooth(level, _settings.Presmoothing ?? DefaultSteps);
    }

    public void RestrictDefect(int level)
    {
        if (!_isZero[level])
            Levels[level].AddProduct(_coefficients, _f[level], -1, _u[level], _spare[level], _workspace);
        _hierarchy.Transfers[level].Restrict(_isZero[level] ? _f[level] : _spare[level], _f[level + 1], _workspace);
    }

    public void Correct(int level)
    {
        if (_isZero[level])
            _u[level].Clear();
        _isZero[level] = false;
        var job = (Transfer: _hierarchy.Transfers[level], Coarse: _u[level + 1], Fine: _u[level]);
        _workspace.For(job.Fine.Columns, job, static (s, j, _) => s.Transfer.AddProlonged<OneLane>(
            MemoryMarshal.Cast<double, OneLane>(s.Coarse.Column(j)), 0,
            MemoryMarshal.Cast<double, OneLane>(s.Fine.Column(j))));
    }

    public void Postsmooth(int level) => Smooth(level, _settings.Postsmoothing ?? DefaultSteps);

    /// <summary>Derived dampings are the inverse roots of Chebyshev's polynomial, which damps best.</summary>
    private void Smooth(int level, int steps)
    {
        // Longer runs of such steps would magnify rounding on the way, so they are repeated.
        int degree = steps % 3 == 0 ? 3 : steps % 2 == 0 ? 2 : 1;
        for (int step = 0; step < steps; step++)
        {
            double node = double.CosPi(((step % degree) + 0.5) / degree);
            double root = (1 + SmoothedShare + ((1 - SmoothedShare) * node)) / 2;
            double omega = _settings.Omega ?? 1 / (root * Levels[level].Radius);
            var u = _isZero[level] ? default : _u[level];
            Levels[level].Smooth(_coefficients, _factors, omega, _f[level], u, _spare[level], _workspace);
            (_u[level], _spare[level], _isZero[level]) = (_spare[level], _u[level], false);
        }
    }
}
