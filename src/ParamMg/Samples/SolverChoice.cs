using ParamMg.Multigrid;
using ParamMg.Multigrid.Blocks;
using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Samples.Direct;
using ParamMg.Sparse;

namespace ParamMg.Samples;

/// <summary>
/// Weighs the direct solver against multigrid. The currency is the cycle: how many of them a point may take before
/// the direct solver is cheaper. Nothing here depends on a clock or on the threads.
/// </summary>
internal sealed class SolverChoice(AffineSystem system, SampleOptions options)
{
    // Nanoseconds of one cycle and its Krylov step, for one lane of a block.
    private const double CycleForEntry = 0.3;
    private const double CycleForUnknown = 8;

    // A typical run corrects so many points by a few digits, which takes a kept factor so many steps.
    private const int TypicalPoints = 30;
    private const int TypicalReuseSteps = 6;

    // The cycles that those digits are expected to take. A march seldom fills its lanes, and GCR works on columns.
    private const double CyclesWithRigidModes = 40;
    private const double CyclesForSystems = 120;
    private const double CyclesForMarch = 40;
    private const double CyclesForFlow = 200;

    // Penalties and mixed units can hide a mode from the cycle, so they are worth a much dearer direct solve.
    private const double CyclesForMixedScales = 300;

    private FactorCosts? _estimate;

    /// <summary>Good to a factor of about ten.</summary>
    public FactorCosts Estimate =>
        _estimate ??= MatrixSurvey.Estimate(system, managed: DirectSolver.PardisoOf(options.Backend) is null);

    /// <summary>Whether the cycle can run at all.</summary>
    public bool AllowsMultigrid => system.Kind == MatrixKind.PositiveDefinite || (system.Kind == MatrixKind.General
        && Array.TrueForAll(CentralMatrix.Diagonal(system), static entry => entry > 0));

    /// <summary>The cycles that a point is expected to take, or null if multigrid is to be tried without ado.</summary>
    public double? ExpectedCycles()
    {
        bool tuned = options.Coarsening != Coarsening.Automatic || options.CoarseVisits > 1
            || options.MaxIterations != SampleSolver.DefaultIterations;
        return tuned ? null
            : system.Kind == MatrixKind.General ? CyclesForFlow
            : options.SolvesForPoint > 1 ? CyclesForMarch
            : system.Grid is not null || system.Size <= Hierarchy.CoarsestSize ? null
            : RowGroups.AtCentre(system).Count > 1 ? CyclesForMixedScales
            : MatrixSurvey.IsLikeDiffusion(system) ? null
            : system.NearNullSpace is null or { Mesh: null, Vectors.Count: 0 } ? CyclesForSystems
            : CyclesWithRigidModes;
    }

    /// <summary>
    /// The cycles that cost as much as a typical point costs the direct solver; infinite if it cannot fit.
    /// </summary>
    public double BreakEven(FactorCosts costs)
    {
        double forPoint = options.SolvesForPoint > 1
            ? costs.LoneStep + (costs.Factorisation / options.SolvesForPoint)
            : Math.Min(costs.Factorisation, TypicalReuseSteps * costs.Step)
                + ((costs.Analysis + costs.Factorisation) / TypicalPoints);
        double inLanes = (costs.LaneFactorisation / options.SolvesForPoint) + costs.LaneStep;
        if (DirectSolver.AllowsLanes(system) && costs.SuitsLanes)
            forPoint = Math.Min(forPoint, (inLanes / DoubleLanes.Count) + (costs.Analysis / TypicalPoints));
        double cycle = (CycleForEntry * costs.Entries) + (CycleForUnknown * costs.Size);
        return costs.Room > 0 ? forPoint / cycle : double.PositiveInfinity;
    }
}
