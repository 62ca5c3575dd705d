using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Solvers.Frames;
using ParamMg.Sparse;

namespace ParamMg.Solvers.Projection;

/// <summary>Grows a frame until its Galerkin solutions serve fresh points of the grid.</summary>
internal sealed class FrameSearch(SolveRun run, ISampleSolver solver, GridMoments moments, GridSampler sampler)
{
    // Solutions are combined with weights above 1, so each must be well inside the error allowed.
    private const double SnapshotShare = 0.35;
    private const int FewestTestPoints = 64;
    private const int MostRoundsWithoutGain = 3;

    private readonly Workspace _workspace = run.Workspace;
    private readonly int[] _parameters = [.. Enumerable.Range(0, run.System.Parameters.Count)];
    private readonly int _maxRank = Math.Min(run.Options.MaxRank ?? Limits.Rank, run.System.Size);
    private int _rounds;

    public Frame Frame { get; } = new(run.System);

    /// <summary>Whether the cap on the rank ended the last search.</summary>
    public bool Capped { get; private set; }

    /// <summary>Starts from the span of an earlier solution's frame.</summary>
    public void Seed(Matrix columns)
    {
        const int ColumnsAtOnce = 16;
        for (int first = 0; first < columns.Columns && Frame.Rank < _maxRank; first += ColumnsAtOnce)
        {
            int count = Math.Min(Math.Min(ColumnsAtOnce, columns.Columns - first), _maxRank - Frame.Rank);
            columns.ColumnRange(first, count).CopyTo(Frame.Room(count));
            Frame.Extend(count, _workspace);
        }
    }

    /// <summary>
    /// Grows the frame until the mean square residual is estimated to be within the budget, or nothing more can be
    /// gained, and returns that estimate. Thoroughness multiplies the number of points tested.
    /// </summary>
    public double Grow(double budget, int thoroughness)
    {
        double floor = 0, best = double.PositiveInfinity, errorBefore = best;
        for (int roundsWithoutGain = 0, rankBefore = Frame.Rank; ;)
        {
            using var scope = _workspace.Enter();
            int tests = Math.Max(FewestTestPoints, 4 * solver.Width) + (Frame.Rank / 2);
            var sample = sampler.Draw(_parameters, thoroughness * tests);
            var trial = new FrameTrial(Frame, Frame.Rank, sample.Points, sample.Scales, _workspace);
            double error = TensorPrimitives.Average<double>(trial.Squares);
            double relative = Math.Sqrt(error / moments.LoadSquare);
            if (Frame.Rank > 0)
                run.Progress?.Report(new SolveProgress("frame", ++_rounds, relative, Frame.Rank));
            if (error <= budget)
                return Trim(sample, rankBefore, errorBefore, error, budget);

            double columnsNeeded = (Frame.Rank - rankBefore) * Math.Log(error / budget) / Math.Log(errorBefore / error);
            int count = Math.Min(PointsInRound(columnsNeeded), _maxRank - Frame.Rank);

            // Rounding limits each solve, and the frame cannot be better than its solves.
            bool stuck = Frame.Rank == rankBefore || (error <= 100 * floor && error > best / 2);
            (roundsWithoutGain, best) = (stuck ? roundsWithoutGain + 1 : 0, Math.Min(best, error));
            Capped = count == 0 && Frame.Rank < run.System.Size;
            if (count == 0 || error <= floor || roundsWithoutGain > MostRoundsWithoutGain
                || (Frame.Rank > 0 && run.Options.StopToken.IsCancellationRequested))
            {
                return error;
            }

            (rankBefore, errorBefore) = (Frame.Rank, error);
            var chosen = trial.ChooseWorst(count, _workspace);
            double tolerance = SnapshotShare * Math.Sqrt(budget / moments.LoadSquare);
            var results = trial.Enrich(chosen, solver, tolerance, _workspace, run.Cancellation);
            int bad = Array.FindIndex(results, static result => result.Status == SampleStatus.NotDefinite);
            if (bad >= 0)
                throw Definiteness.Failure(run.System, sample.Points.Column(chosen[bad]));
            floor = Math.Max(floor, moments.LoadSquare * results.Average(
                static result => result.Status == SampleStatus.Converged ? 0 : result.Residual * result.Residual));
        }
    }

    /// <summary>
    /// Small rounds give the best guesses and the fewest spare solves. Large ones keep more threads busy and spare
    /// tests, which cost the cube of the rank. So rounds are large at a high rank, and while the end is far, as it is
    /// with many parameters.
    /// </summary>
    private int PointsInRound(double columnsNeeded)
    {
        int pair = 2 * DoubleLanes.Count;
        bool large = Frame.Rank >= 4 * pair || columnsNeeded > pair
            || (!(columnsNeeded > 0) && _parameters.Length > 3);
        int points = large ? pair * Math.Max(1, (int)double.MinNumber(Frame.Rank / 4.0, columnsNeeded) / pair) : 1;
        return (points + solver.Width - 1) / solver.Width * solver.Width;
    }

    /// <summary>
    /// Drops the last round's columns that the budget does not need. Geometric interpolation of the error
    /// proposes how many, and a trial decides, since an error can also stay high until the last column.
    /// </summary>
    private double Trim(GridSample sample, int rankBefore, double errorBefore, double error, double budget)
    {
        if (!double.IsFinite(errorBefore) || error == 0 || Frame.Rank == rankBefore)
            return error;
        double gainOfColumn = Math.Log(errorBefore / error) / (Frame.Rank - rankBefore);
        int spare = Math.Clamp((int)(Math.Log(budget / error) / gainOfColumn), 0, Frame.Rank - rankBefore - 1);
        for (; spare > 0; spare /= 2)
        {
            using var scope = _workspace.Enter();
            var trial = new FrameTrial(Frame, Frame.Rank - spare, sample.Points, sample.Scales, _workspace);
            double trimmed = TensorPrimitives.Average<double>(trial.Squares);
            if (trimmed <= budget)
            {
                Frame.Shrink(Frame.Rank - spare);
                return trimmed;
            }
        }

        return error;
    }
}
