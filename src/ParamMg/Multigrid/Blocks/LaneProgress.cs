namespace ParamMg.Multigrid.Blocks;

/// <summary>How far one lane of a block has come, over rounds of CG that each start from a true residual.</summary>
internal struct LaneProgress
{
    public SampleProgress Progress;
    public bool IsAbandoned;

    /// <summary>At the start of the round.</summary>
    public double TrueResidual;

    /// <summary>The worst state in this round, to which its rounding errors are proportional.</summary>
    public double Peak;

    /// <summary>xᵀ A x.</summary>
    public double Energy;

    /// <summary>xᵀ x.</summary>
    public double Square;

    public readonly bool IsOpen => Progress.Status == SampleStatus.NotConverged && !IsAbandoned;

    public void StartRound(double residual, bool first)
    {
        if (!IsOpen)
            return;

        // A whole round has left the true residual where it was, so it consists of rounding errors.
        bool stalled = !first && residual > TrueResidual / 2 && Progress.Error < residual;
        (Progress.Residual, TrueResidual) = (residual, residual);
        Peak = Progress.Reached;
        IsAbandoned = !double.IsFinite(residual);
        if (stalled || Progress.Reached <= Progress.Goal)
            Progress.Status = SampleStatus.Converged;
    }

    public void EndRound(double trust)
    {
        if (!IsOpen)
            return;
        if (Progress.Reached > Progress.Goal || trust * Peak > Progress.Goal)
        {
            Progress.AllowForRounding(trust * Peak);
            return;
        }

        Progress.Residual = Math.Max(Progress.Residual, trust * Peak / 10);
        Progress.Status = SampleStatus.Converged;
    }
}
