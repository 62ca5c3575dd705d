using ParamMg.Dense;

namespace ParamMg.Multigrid.Tensor;

/// <summary>What one step of either iteration does. What is null is chosen.</summary>
internal sealed record CycleSettings
{
    /// <summary>A diagonal whose entries are all within this factor counts as one number.</summary>
    public const double FlatSpread = 1.2;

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

    /// <summary>The tolerance of the paper's rule, which truncates in the Euclidean norm.</summary>
    public double? Truncation { get; init; }

    /// <summary>The iterate's largest rank.</summary>
    public int MaxRank { get; init; } = Limits.Rank;

    public bool IsSmootherAlone => CoarseVisits == 0;
}
