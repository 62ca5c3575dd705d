using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>The levels of tensor multigrid with their smoothers, ready to cycle.</summary>
internal sealed class TensorHierarchy
{
    private const double HighContrast = 8;

    private readonly TensorCycleSpace? _space;
    private readonly TensorArithmetic _arithmetic;
    private readonly CycleSettings _settings;

    public TensorHierarchy(
        AffineSystem system, TermCoefficients coefficients, CycleSettings settings, TensorArithmetic arithmetic)
    {
        (_settings, _arithmetic) = (settings, arithmetic);
        var hierarchy = settings.IsSmootherAlone ? null : Hierarchy.Build(system, settings.Coarsening);
        IReadOnlyList<AffineMatrix> matrices = hierarchy?.Matrices ?? [system.Matrix];
        var ramps = new CoefficientRamps(coefficients);
        AffineDiagonal[]? diagonals =
            ramps.Splits ? [.. matrices.Select(matrix => new AffineDiagonal(matrix, system, ramps))] : null;
        Contrast = diagonals?[0].Contrast ?? 1;
        Smoother = settings.Smoother == Smoother.Automatic
            ? TensorSmoother.Choose(diagonals, settings.Omega)
            : settings.Smoother;

        // The energy norm weights an error by the root of A, and the residual by A. Each gets the root of that.
        double[]?[]? Weights(double power) => diagonals is null ? null : ContrastWeights.Of(diagonals[0], power);
        var weights = Weights(0.25);
        var levels = new TensorLevel[matrices.Count];
        for (int level = 0; level < levels.Length; level++)
        {
            // The coarsest level is not smoothed, but its solver may use the inverse diagonal.
            bool solved = hierarchy is not null && level == levels.Length - 1;
            var (kind, omega) = solved && ramps.Splits ? (Smoother.Jacobi, null) : (Smoother, settings.Omega);
            levels[level] = new TensorLevel(
                new AffineOperator(arithmetic.Tree, matrices[level], coefficients),
                TensorSmoother.Create(
                    kind, omega, matrices[level], ramps, diagonals?[level], arithmetic.Tree, arithmetic.Workspace,
                    OmegaTimesRadius),
                settings.Truncation is null ? new EnergyMetric(matrices[level], coefficients, weights) : null,
                arithmetic);
        }

        Levels = levels;
        var mean = Finest.Metric?.Mean ?? FixedMatrix.Of(system.Matrix, coefficients.Means());
        ResidualMetric = new ResidualMetric(system.Matrix, mean, coefficients, Weights(0.5), RowScaling.None);
        if (hierarchy is not null)
        {
            var coarsest = new CoarsestSolver(levels[^1], system, diagonals?[^1].Contrast > HighContrast, arithmetic);
            var (before, after) = Smoothing;
            _space = new TensorCycleSpace(levels, hierarchy.Transfers, coarsest, before, after, arithmetic);
        }
    }

    /// <summary>The smoother in use. It is never automatic.</summary>
    public Smoother Smoother { get; }

    public IReadOnlyList<TensorLevel> Levels { get; }

    public ResidualMetric ResidualMetric { get; }

    public double Contrast { get; }

    public TensorLevel Finest => Levels[0];

    /// <summary>
    /// Two steps after the coarse correction and none before it, since a smoothed right-hand side has several times
    /// the rank of a smoothed correction. Extreme contrast needs the symmetric cycle that CG was made for.
    /// </summary>
    private (int Before, int After) Smoothing => Contrast > AdaptiveRule.HarmlessContrast
        ? (_settings.Presmoothing ?? 2, _settings.Postsmoothing ?? 2)
        : (_settings.Presmoothing ?? (_settings.Postsmoothing == 0 ? 2 : 0), _settings.Postsmoothing ?? 2);

    /// <summary>
    /// A derived damping times the spectral bound. Anything below 2 converges, and 1.6 damps the upper half of a
    /// Laplacian's spectrum about best. Under CG, one pair of longer steps does as well as three of those.
    /// </summary>
    private double OmegaTimesRadius =>
        _settings.Accelerated && !_settings.IsSmootherAlone && Smoothing == (0, 2) ? 1.8 : 1.6;

    /// <summary>Improves u on the finest level by one cycle, or by one step of the smoother alone.</summary>
    public void Step(bool fromZero)
    {
        // New data meet new sketches, but a cycle that is repeated has the same ranks, and so needs no more memory.
        _arithmetic.Reseed(TensorArithmetic.Norm(fromZero ? Finest.F : Finest.U));
        Finest.IsZero = fromZero;
        if (_space is null)
            Finest.Smooth(1);
        else
            Cycle.Run(_space, _settings.CoarseVisits, fromZero);
    }
}
