namespace ParamMg.Solutions;

/// <summary>Why a solve ended.</summary>
public enum StopReason
{
    /// <summary>The residual met the tolerance.</summary>
    Converged,

    /// <summary>The residual stopped falling before it met the tolerance.</summary>
    Stagnated,

    /// <summary>The residual grew.</summary>
    Diverged,

    /// <summary>The tolerance needs higher ranks than are allowed.</summary>
    RankCap,

    /// <summary>The allowed number of iterations was used up.</summary>
    IterationLimit,

    /// <summary>The solve was asked to stop.</summary>
    Interrupted,
}
