using ParamMg.Multigrid.Tensor;
using ParamMg.Solutions;

namespace ParamMg.Solvers;

/// <summary>Decides from its misfits when an iteration that has not converged should end.</summary>
internal sealed class ConvergenceWatch(ITensorIteration iteration)
{
    // Conjugate gradients lower the energy. The residual may first rise, by up to the root of the condition number.
    private const int StepsOfFirstRise = 3;
    private const double Explosion = 1e5;

    // Where a rank cap or rounding explains the lack of progress, there is nothing to wait for.
    private const int PatienceAtALimit = 3;

    private double _mark = iteration.Misfit;
    private double _best = iteration.Misfit;
    private int _steps;
    private int _idle;
    private int _idleAtALimit;

    /// <summary>To be called after each step. Null lets the iteration go on.</summary>
    public StopReason? Judge()
    {
        var (misfit, (patience, progress, rise)) = (iteration.Misfit, iteration.Pace);
        if (iteration.HasHiddenProgress)
        {
            (_mark, _best, _idle, _idleAtALimit) = (misfit, misfit, 0, 0);
            return null;
        }

        _best = Math.Min(_best, misfit);
        if (!(misfit <= Explosion * _best))
            return StopReason.Diverged;

        if (++_steps <= StepsOfFirstRise || misfit < (1 - progress) * _mark)
            (_mark, _idle, _idleAtALimit) = (misfit, 0, 0);
        else
            (_idle, _idleAtALimit) = (_idle + 1, iteration.Capped || iteration.IsNearRounding ? _idleAtALimit + 1 : 0);

        if (_idle < patience && _idleAtALimit < Math.Max(PatienceAtALimit, patience / 4))
            return null;
        return misfit > rise * _mark && !iteration.IsNearRounding ? StopReason.Diverged
            : iteration.Capped ? StopReason.RankCap
            : StopReason.Stagnated;
    }
}
