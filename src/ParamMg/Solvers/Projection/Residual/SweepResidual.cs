using ParamMg.Dense;
using ParamMg.Solvers.ErrorControl;
using ParamMg.Solvers.Frames;

namespace ParamMg.Solvers.Projection.Residual;

/// <summary>
/// The residual of a sweep's tensor over the whole grid, from the inner products of its <see cref="Strands"/>. Every
/// basis of the sweep falls in importance, so a weak term needs only its first columns, and what the others would add
/// is known. docs/projection.md derives it.
/// </summary>
/// <param name="frame">The frame of a steady problem with exact terms.</param>
/// <param name="squares">Its terms' squares.</param>
/// <param name="sweep">The sweep.</param>
/// <param name="masses">The plain weights of each parameter's values.</param>
/// <param name="run">The solve, on the parameters' final values.</param>
internal sealed class SweepResidual(
    Frame frame, TermSquares squares, SweepResult sweep, double[][] masses, SolveRun run) : IGridResidual
{
    // Up to the work of this many whole pairs of terms, or this much in all, it costs about what a sweep does.
    private const int AffordablePairs = 400;
    private const double AffordableFlops = 3e9;

    // What a pair costs apart from its arithmetic, at each step.
    private const double FlopsOfOverhead = 1e5;

    // With less work than this in a step, nothing is worth leaving out.
    private const double CostlyFlops = 2e8;

    // Of what may still be left out. The products in space cost the most, and then the first steps.
    private const double ShareOfFrame = 0.5, ShareOfStep = 0.4;

    // Rounding errors, in units of the summands that cancel. Against the orthogonalised residual they measure up to 7
    // times the machine's unit.
    private const double RoundingUnit = 12 * Precision.UnitRoundoff;

    private readonly Workspace _workspace = run.Workspace;
    private readonly Matrix _compression = sweep.Steps[0].Transfer.Blocks;

    public bool IsCostly => HasMorePairsThan(CostlyFlops / FlopsOfPair(_compression.Columns));

    public ResidualSquare? Measure(double negligible)
    {
        var (system, steps) = (frame.System, sweep.Steps);
        if (IsTooLateFor(steps[0]))
            return null;

        var moments = CoordinateMoments.Of(steps, masses, _workspace);
        var chainsOf = system.Coefficients.Select(each => sweep.Chains.Of(each).ToArray()).ToArray();
        var omission = new Omission(negligible * negligible);
        omission.Share(ShareOfFrame, squares.ByTerm.Count);
        int[] widths = [.. chainsOf.Select((chains, term) => Width(term, chains, moments[0].Products, omission))];
        if (!IsAffordable(widths.Where(static width => width > 0).DefaultIfEmpty().Average()))
            return null;

        var request = new ProductRequest(frame.Basis, Products.OneOrder)
        {
            Mixing = Array.ConvertAll(widths, width => _compression.ColumnRange(0, width)),
        };
        var strands = Strands.Of(
            TermProducts.Of(system, request, _workspace, run.Cancellation), chainsOf, widths,
            [.. system.Load.Select(term => sweep.Chains.Of(term.Coefficient).ToArray())]);

        var load = LoadNorm.Of(system.With(run.System.Parameters), _workspace);
        double cancelling = Math.Sqrt(load.Square) * load.Summands;
        for (int k = 1; k < steps.Count; k++)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            if (IsTooLateFor(steps[k]))
                return null;
            var step = new StrandStep(strands, steps[k], masses, _workspace);
            cancelling += step.Summands(moments[k].SquaresAtNodes);
            omission.Share(ShareOfStep, strands.Count);
            strands = step.Take(square => omission.Width(square, moments[k].Products, 1));
        }

        return new ResidualSquare(load.Square + strands.Sum(), RoundingUnit * cancelling, omission.LeftOut);
    }

    private bool IsTooLateFor(SweepStep step) =>
        run.Options.StopToken.IsCancellationRequested && step.Rank > Sweep.HurriedRank;

    private double FlopsOfPair(double width) => FlopsOfOverhead + (4 * width * width * _compression.Columns);

    private bool HasMorePairsThan(double limit) => TermProducts.CountPairs(frame.System.Matrix, (int)limit) > limit;

    private bool IsAffordable(double width) => !HasMorePairsThan(
        Math.Max(AffordablePairs * FlopsOfPair(_compression.Columns), AffordableFlops / sweep.Steps.Count)
        / FlopsOfPair(width));

    /// <summary>How many columns of the first basis a term needs. No chain exceeds 1 in size.</summary>
    private int Width(int term, (double Scale, Chain Chain)[] chains, Matrix moments, Omission omission)
    {
        if (!squares.ByTerm.TryGetValue(term, out var square))
            return 0;
        using var scope = _workspace.Enter();
        var image = _workspace.Take(square.Rows, _compression.Columns);
        var compressed = _workspace.Take(_compression.Columns, _compression.Columns);
        _workspace.Algebra.Multiply(square, Op.Plain, _compression, Op.Plain, image);
        _workspace.Algebra.Multiply(_compression, Op.Transposed, image, Op.Plain, compressed);
        return omission.Width(compressed, moments, chains.Sum(static each => Math.Abs(each.Scale)));
    }
}
