namespace ParamMg.Solutions;

/// <summary>How a solution was computed, and how good it is.</summary>
public sealed record SolveReport
{
    /// <summary>Whether the error, and the residual if one was asked for, are as small as was asked.</summary>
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

    /// <summary>The solver of the sample solves, and why it was chosen. Empty where the file does not say.</summary>
    public string LinearSolver { get; init; } = "";

    /// <summary>
    /// The root mean square over the parameters of ‖u − ũ‖ / ‖u‖, as measured. Null where the file does not say.
    /// </summary>
    public double? Error { get; init; }

    /// <summary>The error that was asked for. Null where the file does not say.</summary>
    public double? RequestedError { get; init; }

    /// <summary>The same as <see cref="Error"/> for each output, in their order; empty if that is null.</summary>
    public IReadOnlyList<double> OutputErrors { get; init; } = [];

    /// <summary>The root mean square of each output's absolute error. A spread near it is not resolved.</summary>
    internal IReadOnlyList<double> OutputNoise { get; init; } = [];

    /// <summary>Of the points that were checked, the one with the largest error in the field or an output.</summary>
    public IReadOnlyList<double> WorstPoint { get; init; } = [];

    /// <summary>The relative error at <see cref="WorstPoint"/>.</summary>
    public double? WorstError { get; init; }

    /// <summary>
    /// In time, the error that the step itself causes, relative to the change of the field: the largest at a few
    /// points. <see cref="Error"/> leaves it out. Null where it was not estimated, or the file does not say.
    /// </summary>
    public double? TimeStepError { get; init; }

    /// <summary>
    /// For each parameter, the relative error of evaluating off its values: below the first, in each gap, and above
    /// the last. Empty where the file does not say.
    /// </summary>
    internal IReadOnlyList<IReadOnlyList<double>> InterpolationErrors { get; init; } = [];

    /// <summary>The error of the reduced basis after each round of sample solves.</summary>
    internal IReadOnlyList<double> SampleHistory { get; init; } = [];

    /// <summary>How <see cref="Residual"/> was found.</summary>
    public ResidualKind ResidualKind { get; init; }

    /// <summary>√(Σ‖f(p) − A(p)u(p)‖²) / √(Σ‖f(p)‖²) over all points of the parameter grid.</summary>
    public double Residual { get; init; }

    /// <summary>The residual that was asked for, or infinity if only an error was.</summary>
    public double Tolerance { get; init; }

    /// <summary>The residual as the iterations went on.</summary>
    public IReadOnlyList<double> History { get; init; } = [];

    /// <summary>The time that the solve took.</summary>
    public double Seconds { get; init; }

    /// <summary>What a user should know: rows that were eliminated, and choices that the solver made.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];
}
