namespace ParamMg.Solvers;

/// <summary>The answer at one point of a batch. Its spans are valid only during the call that receives it.</summary>
public readonly ref struct BatchResult
{
    /// <summary>The place of the point in the list, counted from 0.</summary>
    public long Index { get; internal init; }

    /// <summary>The point, as it was given.</summary>
    public ReadOnlySpan<double> Point { get; internal init; }

    /// <summary>u(p), with one value for each unknown.</summary>
    public ReadOnlySpan<double> Field { get; internal init; }

    /// <summary>How the solve ended.</summary>
    public BatchStatus Status { get; internal init; }

    /// <summary>‖f − Au‖ / ‖f‖, computed from the field. NaN for a bad point.</summary>
    public double Residual { get; internal init; }

    /// <summary>The CG steps taken: none if the starting guess was good enough.</summary>
    public int Iterations { get; internal init; }

    /// <summary>What went wrong, or null if the point converged.</summary>
    public string? Error { get; internal init; }
}
