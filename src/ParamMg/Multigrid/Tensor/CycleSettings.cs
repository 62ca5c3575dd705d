using ParamMg.Dense;

namespace ParamMg.Multigrid.Tensor;

/// <summary>What one step of the tensor iteration does. What is null is chosen.</summary>
internal sealed record CycleSettings
{
    public Smoother Smoother { get; init; }

    public double? Omega { get; init; }

    public int? Presmoothing { get; init; }

    public int? Postsmoothing { get; init; }

    /// <summary>One for a V-cycle, two for a W-cycle, and zero for one step of the smoother alone.</summary>
    public int CoarseVisits { get; init; } = 1;

    public Coarsening Coarsening { get; init; }

    /// <summary>
    /// Applies the inverse of A(p) at some point to each column, or returns false. It stands in for a cycle that fails,
    /// as on thin or nearly incompressible solids. Null if there is no such factor.
    /// </summary>
    public Func<Matrix, bool>? DivideByFactor { get; init; }

    /// <summary>Whether CG runs around the cycle.</summary>
    public bool Accelerated { get; init; }

    /// <summary>Whether iterates are truncated in the energy norm, and not in the paper's Euclidean one.</summary>
    public bool TruncatesInEnergy { get; init; } = true;

    /// <summary>
    /// Two steps after the coarse correction and none before it, since a smoothed right-hand side has several times
    /// the rank of a smoothed correction. Extreme contrast needs the symmetric cycle that CG was made for.
    /// </summary>
    public (int Before, int After) Smoothing(double contrast) => contrast > AdaptiveRule.HarmlessContrast
        ? (Presmoothing ?? 2, Postsmoothing ?? 2)
        : (Presmoothing ?? (Postsmoothing == 0 ? 2 : 0), Postsmoothing ?? 2);

    /// <summary>
    /// A derived damping times the spectral bound. Anything below 2 converges, and 1.6 damps the upper half of a
    /// Laplacian's spectrum about best. Under CG, one pair of longer steps does as well as three of those.
    /// </summary>
    public double OmegaTimesRadius(double contrast) =>
        Accelerated && CoarseVisits > 0 && Smoothing(contrast) == (0, 2) ? 1.8 : 1.6;
}
