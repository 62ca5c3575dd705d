using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// Solves one block of samples by CG around the cycle. It works in single precision, which halves the memory
/// traffic, and turns to double where the scale or the condition number is too much for that.
/// </summary>
internal sealed class BlockSolver(BlockLevels levels)
{
    private const int MostSingleIterations = 100;

    // How far CG's own residual may fall before it is replaced by the true one.
    private const double SingleTrust = 1e-5;
    private const double DoubleTrust = 1e-12;

    // A lane goes on beside slower ones, since that is free, until it is this far below the tolerance.
    private const double FreeGain = 1e-3;

    // An iterate with xᵀAx below this share of xᵀDx is a null vector as far as rounding can tell.
    private const double SingularQuotient = 1e-14;

    private readonly BlockSystem _system = new(levels);
    private readonly SampleResult[] _lanes = new SampleResult[DoubleLanes.Count];
    private BlockKrylovSpace<SingleLanes>? _single;
    private BlockKrylovSpace<DoubleLanes>? _double;

    /// <summary>
    /// Solves for up to one block of points, each a column, from the guesses in the solutions' place.
    /// </summary>
    public void Solve(SampleRequest request, Span<SampleResult> results, Workspace workspace)
    {
        _system.Assemble(request.Points, request.Load, workspace);
        _system.Read(request.Solutions, workspace);
        for (int lane = 0; lane < _lanes.Length; lane++)
        {
            var status = _system.Diagonal.Smallest[lane] > 0 ? SampleStatus.NotConverged : SampleStatus.NotDefinite;
            _lanes[lane] = new SampleResult(status, double.NaN, 0);
        }

        int singleLimit = Math.Min(request.MaxIterations, MostSingleIterations);
        if (SuitsSingle())
            Iterate(_single ??= new(_system), request, SingleTrust, singleLimit, workspace);
        if (Array.Exists(_lanes, static lane => lane.Status == SampleStatus.NotConverged))
            Iterate(_double ??= new(_system), request, DoubleTrust, request.MaxIterations, workspace);

        // A guess that passed as it was needs no copying back, unless f = 0 has cleared it.
        if (Array.Exists(_lanes, static lane => lane.Iterations > 0 || lane.Residual == 0))
            _system.Write(request.Solutions, workspace);
        for (int lane = 0; lane < results.Length; lane++)
        {
            bool singular = _lanes[lane].Status == SampleStatus.NotConverged
                && IsNullVector(request.Points.Column(lane), request.Solutions.Column(lane));
            results[lane] = singular ? _lanes[lane] with { Status = SampleStatus.NotDefinite } : _lanes[lane];
        }
    }

    private bool SuitsSingle()
    {
        var (smallest, largest) = _system.Diagonal;
        for (int lane = 0; lane < _lanes.Length; lane++)
        {
            double low = smallest[lane], high = largest[lane];
            if (low > 0 && !(low > 1e-24 && high < 1e24 && high < 1e8 * low))
                return false;
        }

        return true;
    }

    /// <summary>Runs CG until each lane has converged, stalled or been found indefinite.</summary>
    private void Iterate<T>(
        BlockKrylovSpace<T> space, SampleRequest request, double trust, int limit, Workspace workspace)
        where T : unmanaged, IBlockLanes<T>
    {
        space.Begin(workspace);
        Span<double> goal = stackalloc double[_lanes.Length];
        Span<int> stalls = stackalloc int[_lanes.Length];
        var cg = default(FlexibleCg<DoubleLanes>);
        for (bool first = true; ; first = false)
        {
            space.ReplaceResidual();
            if (first && DropOverflowedGuesses(space))
                space.ReplaceResidual();

            for (int lane = 0; lane < _lanes.Length; lane++)
            {
                var result = _lanes[lane];
                double residual = space.Residual[lane];
                stalls[lane] += first || residual < result.Residual / 2 ? 0 : 1;
                var status = residual <= request.Tolerance ? SampleStatus.Converged : SampleStatus.NotConverged;
                if (result.Status != SampleStatus.NotDefinite)
                    result = result with { Status = status };
                bool goesOn = result.Status == SampleStatus.NotConverged && stalls[lane] < 2
                    && result.Iterations < limit;
                goal[lane] = !goesOn ? double.PositiveInfinity
                    : Math.Max(trust * residual, Math.Min(0.95 * request.Tolerance, first ? residual : residual / 4));
                _lanes[lane] = result with { Residual = residual };
            }

            if (!Steer(space, goal, request.Tolerance, limit))
                return;
            do
            {
                request.Cancellation.ThrowIfCancellationRequested();
                cg.Step(space);
                CountStep(space);
            }
            while (Steer(space, goal, request.Tolerance, limit));
        }
    }

    private static bool DropOverflowedGuesses<T>(BlockKrylovSpace<T> space)
        where T : unmanaged, IBlockLanes<T>
    {
        bool dropped = false;
        for (int lane = 0; lane < DoubleLanes.Count; lane++)
        {
            if (!(space.Residual[lane] < 1e6))
            {
                space.ClearLane(lane);
                dropped = true;
            }
        }

        return dropped;
    }

    /// <summary>Chooses the lanes that move in the next step, and says whether any of them needs it.</summary>
    private bool Steer<T>(BlockKrylovSpace<T> space, ReadOnlySpan<double> goal, double tolerance, int limit)
        where T : unmanaged, IBlockLanes<T>
    {
        bool needed = false;
        DoubleLanes moving = default;
        for (int lane = 0; lane < _lanes.Length; lane++)
        {
            bool alive = _lanes[lane].Status == SampleStatus.NotConverged && _lanes[lane].Iterations < limit;
            needed |= alive && space.Residual[lane] > goal[lane];
            if (alive && goal[lane] < double.PositiveInfinity && space.Residual[lane] > FreeGain * tolerance)
                moving = moving.With(lane, 1);
        }

        space.Moving = moving;
        return needed;
    }

    private void CountStep<T>(BlockKrylovSpace<T> space)
        where T : unmanaged, IBlockLanes<T>
    {
        for (int lane = 0; lane < _lanes.Length; lane++)
        {
            if (space.Moving[lane] == 0)
                continue;
            var status = space.Energy[lane] < 0 ? SampleStatus.NotDefinite : _lanes[lane].Status;
            _lanes[lane] = _lanes[lane] with { Status = status, Iterations = _lanes[lane].Iterations + 1 };
        }
    }

    private bool IsNullVector(ReadOnlySpan<double> point, ReadOnlySpan<double> x)
    {
        var a = levels.Hierarchy.Matrices[0].At(point);
        var product = new double[x.Length];
        a.Multiply(x, product);
        double energy = 0, diagonalEnergy = 0;
        for (int i = 0; i < x.Length; i++)
            (energy, diagonalEnergy) = (energy + (x[i] * product[i]), diagonalEnergy + (x[i] * a[i, i] * x[i]));
        return energy < SingularQuotient * diagonalEnergy;
    }
}
