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

    /// <summary>Whether iterates are truncated in the energy norm, and not in the paper's Euclidean one.</summary>
    public bool TruncatesInEnergy { get; init; } = true;

    /// <summary>
    /// Three steps after the coarse correction and none before it, since a smoothed right-hand side has several times
    /// the rank of a smoothed correction. Extreme contrast needs the symmetric cycle that CG was made for.
    /// </summary>
    public (int Before, int After) Smoothing(double contrast) => contrast > AdaptiveRule.HarmlessContrast
        ? (Presmoothing ?? 2, Postsmoothing ?? 2)
        : (Presmoothing ?? (Postsmoothing == 0 ? 3 : 0), Postsmoothing ?? 3);
}
