namespace ParamMg.Multigrid.Blocks;

/// <summary>How the solve at one point ended.</summary>
internal enum SampleStatus
{
    Converged,

    /// <summary>The iterations ran out, or rounding errors keep the residual above the tolerance.</summary>
    NotConverged,

    /// <summary>A(p) is singular or indefinite.</summary>
    NotDefinite,
}

/// <summary>The end of one sample's solve. The residual is the true ‖f − A u‖ / ‖f‖, or 0 where f = 0.</summary>
internal readonly record struct SampleResult(SampleStatus Status, double Residual, int Iterations);
