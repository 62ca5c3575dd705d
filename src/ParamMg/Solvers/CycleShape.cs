namespace ParamMg.Solvers;

/// <summary>How often a multigrid cycle visits each coarser level.</summary>
public enum CycleShape
{
    /// <summary>Once.</summary>
    V,

    /// <summary>Twice.</summary>
    W,
}
