namespace ParamMg.Solvers;

/// <summary>How the solve at one point of a batch ended.</summary>
public enum BatchStatus
{
    /// <summary>The residual is within the tolerance.</summary>
    Converged,

    /// <summary>The field is the best that was found, but its residual is above the tolerance.</summary>
    NotConverged,

    /// <summary>The point is malformed, or A(p) is not positive definite there. The field is NaN.</summary>
    BadPoint,
}
