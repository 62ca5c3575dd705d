namespace ParamMg.Solvers;

/// <summary>How the whole parameter grid is solved. All methods return the same kind of solution.</summary>
public enum Method
{
    /// <summary>Projection, unless an option is set that only tensor multigrid has.</summary>
    Automatic,

    /// <summary>A few sample solves, and one sweep over the parameters of the projected system.</summary>
    Projection,

    /// <summary>Multigrid in the hierarchical Tucker format.</summary>
    Multigrid,

    /// <summary>The smoother of tensor multigrid alone, for comparison.</summary>
    Smoother,
}
