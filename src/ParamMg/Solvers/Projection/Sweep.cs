using ParamMg.Dense;
using ParamMg.Solvers.Frames;
using ParamMg.Solvers.Sampling;

namespace ParamMg.Solvers.Projection;

/// <summary>A sweep's steps, the chains in its order, and whether the cap on the rank held it back.</summary>
internal sealed record SweepResult(List<SweepStep> Steps, Chain.Maker Chains, bool Capped);

/// <summary>
/// One pass over the parameters, which turns the problem on a frame into a tensor on a linear tree. Each step finds the
/// functions of one parameter that the solution needs (its leaf), then the combinations of those with the basis so far
/// (its transfer tensor), and projects the system onto these. docs/projection.md derives it.
/// </summary>
/// <param name="run">The solve, on the parameters' final values.</param>
/// <param name="sampler">The source of samples.</param>
/// <param name="landmarks">The points that are sampled in any case.</param>
/// <param name="norm">The norm, in which the sweep may add an error of 1.</param>
/// <param name="thoroughness">Multiplies the fibres, and the samples beyond those that a rank needs.</param>
internal sealed class Sweep(SolveRun run, GridSampler sampler, Landmarks landmarks, SweepNorm norm, int thoroughness)
{
    /// <summary>An interrupted sweep goes on at this rank, which takes a few seconds at most.</summary>
    public const int HurriedRank = 96;

    private const int Fibres = 8;

    // A further leaf function gains about a digit, so leaves get little of the error.
    private const double LeafShare = 0.15;

    // With more factors than this in one parameter, a leaf that drops a value or two costs more than it saves.
    private const int ManyFactors = 16, FewValues = 8;

    // Ranks fall to 1 at the end, a little more slowly than the parameters that are left.
    private const double SlowerFall = 1.15;

    // Parameters whose contrasts differ by less than this factor count as alike.
    private const double AlikeInContrast = 4;

    private readonly Workspace _workspace = run.Workspace;
    private readonly int _instants = run.System.Time.Instants();

    private bool IsHurried => run.Options.StopToken.IsCancellationRequested;

    /// <param name="frame">The frame.</param>
    /// <param name="maxRank">The cap on every rank.</param>
    /// <param name="termAccuracy">The relative change in the matrix that merging its terms may make, or 0.</param>
    public SweepResult Run(Frame frame, int maxRank, double termAccuracy)
    {
        int[] order = StrongestFirst();
        var chains = new Chain.Maker(run.System.Parameters, _instants == 1 ? order : [.. order, order.Length]);
        var reduced = new ReducedSystem(frame, norm, chains);
        int Cap() => IsHurried ? Math.Min(maxRank, HurriedRank) : maxRank;

        var (steps, pool) = (new List<SweepStep>(), new SamplePool(sampler, norm.Masses));
        var earlier = run.Initial is { } initial && thoroughness == 1 ? new EarlierSteps(initial, frame) : null;
        var (budget, expectedRank, capped) = (1.0, frame.Rank, false);
        for (int position = -1; position < order.Length; position++)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            using var scope = _workspace.Enter();
            int[] later = order[(position + 1)..];
            int left = later.Length + (_instants == 1 ? 0 : 1);
            if (termAccuracy > 0)
                reduced.MergeTerms(termAccuracy, _workspace);
            else
                reduced.SetDistantTermsAside(position, _workspace);

            // Early steps have the highest ranks, so error saves most there. What a step leaves goes to the next.
            double share = 2 * budget / (left + 2);
            var systems = reduced.Systems(position < 0 ? -1 : order[position], _workspace);
            pool.StartStep(later);
            var samples = new LaterSamples(sampler, pool, landmarks, later, norm.Masses, _instants, thoroughness);
            var (leaf, leafError, leafCapped) = position < 0
                ? (Leaf.Constant(), 0, false)
                : FindLeaf(reduced, systems, order[position], later, samples, LeafShare * share, Cap());
            var search = new TransferSearch(
                systems, leaf, reduced.NormFactors(leaf, later, _workspace), samples, _workspace);
            var transfer = left == 0 ? search.SolveLast()
                : (samples.IsOnlyTime ? null : Reuse(earlier, search, leaf, (1 - LeafShare) * share, maxRank))
                    ?? search.Find((1 - LeafShare) * share, expectedRank, Cap);

            expectedRank = ExpectedRank(position < 0 ? 0 : reduced.Rank, transfer.Blocks.Columns, left - 1);
            steps.Add(new SweepStep(leaf, transfer));
            reduced.Project(steps[^1], _workspace);
            budget -= Math.Min(leafError + transfer.Error, share);
            capped |= leafCapped || transfer.Capped;
            if (position >= 0)
                run.Progress?.Report(new SolveProgress("sweep", position + 1, double.NaN, reduced.Rank));
        }

        return new SweepResult(steps, chains, capped);
    }

    /// <summary>Ranks follow their trend. A wrong guess only costs some samples.</summary>
    private static int ExpectedRank(int before, int rank, int afterNext) =>
        (int)(rank * Math.Min(
            Math.Min((double)rank / before, 1), SlowerFall * afterNext / Math.Max(afterNext + 1.0, 1)));

    private Transfer? Reuse(EarlierSteps? earlier, TransferSearch search, Leaf leaf, double budget, int maxRank)
    {
        var taken = earlier?.Offer(leaf, norm.Masses, _workspace) is { } blocks && blocks.Columns <= maxRank
            ? search.Try(blocks, budget)
            : null;
        if (taken is null)
            earlier?.Withdraw();
        return taken;
    }

    private (Leaf, double, bool) FindLeaf(
        ReducedSystem reduced, StepSystems systems, int parameter, int[] later, LaterSamples samples, double budget,
        int maxRank)
    {
        double[] masses = norm.Masses[parameter];
        if (masses.Length <= Math.Min(maxRank, systems.Tables.Length > ManyFactors ? FewValues : 1))
            return (LeafNodes.Whole(parameter, masses), 0, false);

        using var scope = _workspace.Enter();
        var ones = Matrix.Allocate(masses.Length, 1);
        ones.Span.Fill(1);
        var normFactor = reduced.NormFactors(new Leaf(parameter, ones, masses, null), later, _workspace);
        return new LeafSearch(systems, parameter, masses, sampler.Densities[parameter], normFactor)
            .Find(samples, thoroughness * Fibres, budget, maxRank, _workspace);
    }

    /// <summary>
    /// Ranks fall as soon as only weak parameters are left, so the strong ones go first. Parameters of like strength
    /// keep the user's order, which tends to keep neighbours together.
    /// </summary>
    private int[] StrongestFirst()
    {
        double strongest = sampler.Densities.Max(static density => density.Contrast);
        double Weakness(double contrast) =>
            contrast > 0 ? Math.Floor(Math.Log(strongest / contrast, AlikeInContrast)) : double.MaxValue;
        return [.. sampler.Free.OrderBy(k => Weakness(sampler.Densities[k].Contrast))];
    }
}
