namespace ParamMg.Multigrid;

/// <summary>How the coarse levels are made. Either way the transfers do not depend on the parameters.</summary>
public enum Coarsening
{
    /// <summary>Geometric on a grid whose coefficient suits it, and aggregation otherwise.</summary>
    Automatic,

    /// <summary>Every second grid point, with linear interpolation: the paper's canonical transfers.</summary>
    Geometric,

    /// <summary>Smoothed aggregation, built from the matrix at the centre of the parameter box.</summary>
    Aggregation,
}
