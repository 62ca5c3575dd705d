namespace ParamMg.Multigrid;

/// <summary>The smoother of tensor multigrid.</summary>
public enum Smoother
{
    /// <summary>Chosen from the problem. The solution's report names the choice.</summary>
    Automatic,

    /// <summary>Damped Jacobi, with the inverse diagonal approximated by an exponential sum.</summary>
    Jacobi,

    /// <summary>Jacobi with each parameter's diagonal replaced by its largest entry. It suits low contrast.</summary>
    ModifiedJacobi,

    /// <summary>Damped Richardson iteration.</summary>
    Richardson,
}
