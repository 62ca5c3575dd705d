using ParamMg.Dense;
using ParamMg.Solvers.Frames;
using ParamMg.Tensors;

namespace ParamMg.Solvers.Projection;

/// <summary>A sweep's tensor. Its mean square residual is exact but for a rounding error below the bound.</summary>
internal sealed record SweepResult(HtTensor Tensor, double ResidualSquare, double RoundingBound, bool Capped);

/// <summary>
/// One pass over the parameters, which turns the problem on a frame into a tensor on a linear tree. Thoroughness
/// multiplies the fibres, and the samples beyond those that a rank needs.
/// </summary>
internal sealed class Sweep(SolveRun run, GridMoments moments, GridSampler sampler, int thoroughness)
{
    private const int Fibres = 8;
    private const int SpareSamples = 16;

    // A further leaf function gains about a digit, so leaves get little of the error.
    private const double LeafShare = 0.15;

    // Rounding errors in the residual, in units of the summands that cancel. Against the orthogonalised residual they
    // measure 1 to 6 times the machine's unit.
    private const double RoundingUnit = 12 * 1.1e-16;

    private readonly Workspace _workspace = run.Workspace;
    private readonly int _maxRank = run.Options.MaxRank ?? Limits.Rank;

    /// <summary>Adds about this mean square to the residual that the frame leaves.</summary>
    public SweepResult Run(Frame frame, double budget)
    {
        var gram = SpatialGram.Of(run.System, moments.Means, frame.Basis, _workspace, run.Cancellation);
        var reduced = new ReducedSystem(frame, gram, run.System.Load, moments);
        int[] order = StrongestFirst();
        var steps = new List<(Leaf Leaf, Matrix Transfer)>();
        double cancelling = moments.LoadSquareBound;
        bool capped = false;
        for (int position = 0, expectedRank = frame.Rank; position < order.Length; position++)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            using var scope = _workspace.Enter();
            int parameter = order[position], left = order.Length - position;
            int[] later = order[(position + 1)..];

            // Early steps have the highest ranks, so error saves most there. What a step leaves goes to the next.
            double share = 2 * budget / (left + 1);
            var systems = reduced.Without(parameter + 1, _workspace);
            var (leaf, leafError, leafCapped) = FindLeaf(reduced, systems, parameter, later, LeafShare * share);
            var search = new TransferSearch(reduced, systems, leaf, thoroughness * SpareSamples, _workspace);
            var (transfer, error, transferCapped) = later.Length == 0
                ? (search.SolveLast(sampler.Draw(later, 1)), 0, false)
                : search.Find(
                    count => sampler.Draw(later, count), (1 - LeafShare) * share, expectedRank, _maxRank,
                    () => run.Options.StopToken.IsCancellationRequested);

            expectedRank = ExpectedRank(reduced.Rank, transfer.Columns, later.Length - 1);
            reduced.Project(leaf, transfer, _workspace);
            steps.Add((leaf, transfer));
            budget -= Math.Min(leafError + error, share);
            (cancelling, capped) = (cancelling + search.Cancelling, capped || leafCapped || transferCapped);
            run.Progress?.Report(
                new SolveProgress("sweep", position + 1, Math.Sqrt(error / moments.LoadSquare), reduced.Rank));
        }

        return new SweepResult(
            LinearTensor.Assemble(frame.Basis, steps, _workspace), reduced.ResidualSquare, RoundingUnit * cancelling,
            capped);
    }

    /// <summary>Ranks follow their trend, and fall to 1 at the end. A wrong guess only costs some samples.</summary>
    private static int ExpectedRank(int before, int rank, int afterNext) =>
        (int)(rank * Math.Min(Math.Min((double)rank / before, 1), afterNext / (afterNext + 1.0) * 1.15));

    private (Leaf, double, bool) FindLeaf(
        ReducedSystem reduced, GalerkinSystems systems, int parameter, int[] later, double budget)
    {
        using var scope = _workspace.Enter();
        int term = parameter + 1;
        var normFactor = _workspace.Take(reduced.Rank, reduced.Rank);
        NormFactor.Of(reduced.Norm(term, 0, moments.Variances[term], _workspace), normFactor, _workspace);
        var search = new LeafSearch(
            reduced, systems, term, run.System.Parameters[parameter], moments.Means[term],
            sampler.Densities[parameter].Middle);
        return search.Find(
            sampler.Draw(later, thoroughness * Fibres), normFactor, budget, Math.Sqrt(budget / moments.LoadSquare),
            _maxRank, _workspace);
    }

    /// <summary>
    /// Ranks fall as soon as only weak parameters are left, so the strong ones go first. Parameters of like strength
    /// keep the user's order, which tends to keep neighbours together.
    /// </summary>
    private int[] StrongestFirst()
    {
        double strongest = sampler.Densities.Max(static density => density.Contrast);
        double Weakness(double contrast) =>
            contrast > 0 ? Math.Floor(Math.Log2(strongest / contrast) / 2) : double.MaxValue;
        return [.. Enumerable.Range(0, sampler.Densities.Length).OrderBy(k => Weakness(sampler.Densities[k].Contrast))];
    }
}
