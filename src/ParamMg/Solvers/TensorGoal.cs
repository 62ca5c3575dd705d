using ParamMg.Multigrid.Tensor;
using ParamMg.Solvers.ErrorControl;
using ParamMg.Tensors;

namespace ParamMg.Solvers;

/// <summary>
/// What an iterate of tensor multigrid must reach. Estimates of the residual say when to look. Then the measured error
/// and the exact residual decide, and whichever fails lowers the target by about as much as it failed.
/// </summary>
internal sealed class TensorGoal(SolveRun run, ScaledSystem system, ITensorIteration iteration)
{
    /// <summary>Above this, a residual says nothing of the error.</summary>
    public const double LoosestResidual = 0.1;

    // The error follows the residual only roughly, and a look that fails is wasted.
    private const double Margin = 1.5;
    private const double LeastCorrection = 1.05;
    private const double LargestTightening = 1e3;

    // A look that has not halved the error tightens by this much more. A few in a row show that the residual is not
    // what limits the error.
    private const double PerIdleLook = 3;
    private const int MostIdleLooks = 4;

    // The first guess where only an error is asked for.
    private const double ResidualPerError = 10;

    // Looks before the target pay only where steps are dear, and come no more often than the rank grows so much.
    private const int LeastRankForEarlyLook = 16;
    private const double GrowthBetweenLooks = 1.1;

    private readonly Demands _demands = run.Options.Demands;
    private double _forError = run.Options.Demands is { Residual: null, Error: var error }
        ? Math.Min(ResidualPerError * error, LoosestResidual)
        : double.PositiveInfinity;

    private double _exactOverEstimate = 1;
    private double _shortfall = double.PositiveInfinity;
    private double _rankForEarlyLook = LeastRankForEarlyLook;
    private int _idleLooks;

    /// <summary>Whether the error has failed although the misfit had reached its target.</summary>
    public bool IsHeldByError { get; private set; }

    public bool IsOutOfReach => _idleLooks >= MostIdleLooks;

    /// <summary>The misfit at which the iterate is expected to pass.</summary>
    public double Target =>
        Math.Min(_forError, MisfitPerResidual * _demands.Residual / _exactOverEstimate ?? double.PositiveInfinity);

    private double MisfitPerResidual => iteration.ResidualNorm > 0 ? iteration.Misfit / iteration.ResidualNorm : 1;

    /// <summary>The trimmed iterate as a solution, and its residual, if it passes.</summary>
    public (HtTensor Solution, double Residual)? TryFinish() =>
        _demands.Residual is null && run.Shortfall is not null ? TryForErrorAlone() : TryForResidual();

    public bool Accepts(double residual) => residual <= (_demands.Residual ?? double.MaxValue);

    /// <summary>The measured error over the allowed one, or 0 if nobody measures it.</summary>
    public double Shortfall(HtTensor solution) =>
        (run.Shortfall?.Invoke(solution) ?? 0) is var shortfall and >= 0 ? shortfall : double.PositiveInfinity;

    private (HtTensor, double)? TryForResidual()
    {
        while (iteration.Misfit <= Target && !IsOutOfReach)
        {
            var (budget, misfit) = Trimming.Find(Target, iteration.Misfit, Target, iteration.MisfitAfterTrim);
            var trimmed = iteration.Trim(budget);
            var solution = system.Export(trimmed);
            if (Shortfall(solution) is > 1 and var shortfall)
            {
                Miss(misfit, shortfall);
                continue;
            }

            double residual = system.ExactResidual(trimmed), estimate = misfit / MisfitPerResidual;
            if (Accepts(residual))
                return (solution, residual);
            if (!(estimate > 0 && double.IsFinite(residual)))
                break;
            _exactOverEstimate = Math.Max(residual / estimate, LeastCorrection * _exactOverEstimate);
        }

        return null;
    }

    /// <summary>
    /// At high contrast the residual is many thousand times the error, and most of the rank would serve only it. So the
    /// error is looked at on the way, and decides how far to trim. The residual is only estimated, since with many
    /// parameters the exact one costs more than the solve.
    /// </summary>
    private (HtTensor, double)? TryForErrorAlone()
    {
        bool isDue = iteration.Misfit <= Target;
        if (!isDue && iteration.Iterate.MaxRank < _rankForEarlyLook)
            return null;
        _rankForEarlyLook = Math.Max(_rankForEarlyLook, GrowthBetweenLooks * iteration.Iterate.MaxRank);

        double ShortfallAfterTrim(double budget) => Shortfall(system.Export(iteration.Trim(budget)));
        double shortfall = ShortfallAfterTrim(0);
        if (shortfall <= 1)
        {
            double budget = Trimming.Find(1, shortfall, iteration.Misfit, ShortfallAfterTrim).Budget;
            return (system.Export(iteration.Trim(budget)), iteration.ResidualAfterTrim(budget));
        }

        if (isDue)
            Miss(iteration.Misfit, shortfall);
        else
            Retarget(iteration.Misfit, shortfall);
        return null;
    }

    /// <summary>The error has failed at a misfit that was expected to do.</summary>
    private void Miss(double misfit, double shortfall)
    {
        _idleLooks = shortfall < _shortfall / 2 ? 0 : _idleLooks + 1;
        (_shortfall, IsHeldByError) = (Math.Min(_shortfall, shortfall), true);
        Retarget(misfit, shortfall * Math.Pow(PerIdleLook, _idleLooks));
    }

    private void Retarget(double misfit, double shortfall) =>
        _forError = misfit / Math.Min(Margin * shortfall, LargestTightening);
}
