namespace ParamMg.Solutions;

/// <summary>Why a solve ended.</summary>
public enum StopReason
{
    /// <summary>The error, and the residual if one was asked for, are small enough.</summary>
    Converged,

    /// <summary>The error or the residual stopped falling too soon.</summary>
    Stagnated,

    /// <summary>The residual grew.</summary>
    Diverged,

    /// <summary>The accuracy needs higher ranks than are allowed.</summary>
    RankCap,

    /// <summary>The allowed number of iterations was used up.</summary>
    IterationLimit,

    /// <summary>The solve was asked to stop.</summary>
    Interrupted,
}
