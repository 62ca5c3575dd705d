namespace ParamMg.Solutions;

/// <summary>How a solution was computed, and how good it is.</summary>
public sealed record SolveReport
{
    /// <summary>Whether the residual met the tolerance.</summary>
    public bool Converged => StopReason == StopReason.Converged;

    /// <summary>Why the solve ended.</summary>
    public required StopReason StopReason { get; init; }

    /// <summary>The method: "projection", "multigrid" or "smoother".</summary>
    public string Method { get; init; } = "";

    /// <summary>The back end: "mkl", "openblas" or "managed".</summary>
    public string Backend { get; init; } = "";

    /// <summary>The tensor smoother, if the method used one.</summary>
    public string? Smoother { get; init; }

    /// <summary>The number of cycles, smoothing steps or refinements.</summary>
    public int Iterations { get; init; }

    /// <summary>√(Σ‖f(p) − A(p)u(p)‖²) / √(Σ‖f(p)‖²) over all points of the parameter grid.</summary>
    public double Residual { get; init; }

    /// <summary>The residual that was asked for.</summary>
    public double Tolerance { get; init; }

    /// <summary>The residual as the iterations went on.</summary>
    public IReadOnlyList<double> History { get; init; } = [];

    /// <summary>The time that the solve took.</summary>
    public double Seconds { get; init; }

    /// <summary>What a user should know: rows that were eliminated, and choices that the solver made.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];
}
