using ParamMg.Dense;
using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// Corrects one block of samples by CG around the cycle. It works in single precision, which halves the memory
/// traffic, and turns to double where the scale or the condition number is too much for that.
/// </summary>
internal sealed class BlockSolver(AffineSystem problem, BlockLevels levels, RowGroups groups)
{
    private const int MostSingleIterations = 100;

    // A residual rounded to single precision loses the soft rows' part beside that of rows this much stiffer.
    private const double WidestSingleRange = 1e5;

    // How far CG's own residual may fall before it is replaced by the true one.
    private const double SingleTrust = 1e-5;
    private const double DoubleTrust = 1e-12;

    // On a grid, starting by full multigrid costs a third of a step, and saves a whole one if the load is smooth. A
    // shorter correction is mostly that of a guess, whose residual is rough.
    private const double LargestNestedGoal = 1e-4;

    // A lane goes on beside slower ones, since that is free, until it is this far below its goal.
    private const double FreeGain = 1e-3;

    // An iterate with xᵀAx below this share of xᵀDx is a null vector as far as rounding can tell.
    private const double SingularQuotient = 1e-14;

    // CG speeds up as it goes, so its rate is judged only after some steps.
    private const int StepsBeforeJudging = 12;

    private readonly BlockSystem _system = new(levels);
    private readonly LaneProgress[] _lanes = new LaneProgress[DoubleLanes.Count];
    private BlockKrylovSpace<SingleLanes>? _single;
    private BlockKrylovSpace<DoubleLanes>? _double;

    /// <summary>Corrects up to one block of columns.</summary>
    public void Correct(SampleRequest request, Span<SampleResult> results, Workspace workspace)
    {
        _system.Assemble(problem, request.Points, workspace);
        _system.Start(request.Vectors, workspace);
        for (int lane = 0; lane < _lanes.Length; lane++)
            _lanes[lane] = StartLane(request, lane);

        if (SuitsSingle())
        {
            int limit = Math.Min(request.MaxIterations, MostSingleIterations);
            Iterate(_single ??= new(_system, groups), request, SingleTrust, limit, workspace);
        }

        if (Array.Exists(_lanes, static lane => lane.IsOpen))
            Iterate(_double ??= new(_system, groups), request, DoubleTrust, request.MaxIterations, workspace);

        MarkNullVectors();
        DoubleLanes unchanged = default;
        for (int lane = 0; lane < results.Length; lane++)
        {
            results[lane] = _lanes[lane].Progress.Result;
            if (request.MayGiveUp && results[lane].Status != SampleStatus.Converged)
                unchanged = unchanged.With(lane, 1);
        }

        _system.Finish(unchanged, workspace);
    }

    /// <summary>Replaces each column by what one cycle makes of it.</summary>
    public void Precondition(Matrix points, Matrix vectors, Workspace workspace)
    {
        _system.Assemble(problem, points, workspace);
        _system.Start(vectors, workspace);
        if (SuitsSingle())
            (_single ??= new(_system, groups)).CycleOnce(workspace);
        else
            (_double ??= new(_system, groups)).CycleOnce(workspace);
        _system.Finish(default, workspace);
    }

    /// <summary>Subtracts A(p) fields from up to one block of columns.</summary>
    public void SubtractProduct(Matrix points, Matrix fields, Matrix columns, Workspace workspace)
    {
        _system.Assemble(problem, points, workspace);
        _system.SubtractProduct(fields, columns, workspace);
    }

    private LaneProgress StartLane(SampleRequest request, int lane)
    {
        bool idle = lane >= request.Count || _system.LoadNorm[lane] == 0;
        var progress = idle ? SampleProgress.Exact : new SampleProgress(request.Reductions[0, lane]);
        if (lane < request.Count && !(_system.Diagonal.Smallest[lane] > 0))
            progress.Status = SampleStatus.Singular;
        return new LaneProgress
        {
            Progress = progress,
            IsAbandoned = !double.IsFinite(_system.LoadNorm[lane]),
            TrueResidual = double.PositiveInfinity,
        };
    }

    private bool SuitsSingle()
    {
        var (smallest, largest) = _system.Diagonal;
        for (int lane = 0; lane < _lanes.Length; lane++)
        {
            double low = smallest[lane], high = largest[lane];
            if (low > 0 && !(low > 1e-24 && high < 1e24 && high < WidestSingleRange * low))
                return false;
        }

        return true;
    }

    /// <summary>Runs CG in rounds, each from a true residual, until no lane is open below the limit.</summary>
    private void Iterate<T>(
        BlockKrylovSpace<T> space, SampleRequest request, double trust, int limit, Workspace workspace)
        where T : unmanaged, IBlockLanes<T>
    {
        space.Begin(workspace, nested: levels.Transfers is [GridTransfer, ..]
            && Array.Exists(_lanes, static lane => lane.IsOpen && lane.Progress.Goal < LargestNestedGoal));
        var cg = default(FlexibleCg<DoubleLanes>);
        for (bool first = true; AnyOpenBelow(limit); first = false)
        {
            space.ReplaceResidual();
            for (int lane = 0; lane < _lanes.Length; lane++)
                _lanes[lane].StartRound(space.Residual[lane], first);

            while (Steer(space, trust, limit))
            {
                request.Cancellation.ThrowIfCancellationRequested();
                cg.Step(space);
                RecordStep(space, request);
            }

            foreach (ref var lane in _lanes.AsSpan())
                lane.EndRound(trust);
        }
    }

    private bool AnyOpenBelow(int limit)
    {
        foreach (ref var lane in _lanes.AsSpan())
        {
            if (lane.IsOpen && lane.Progress.Iterations < limit)
                return true;
        }

        return false;
    }

    /// <summary>Chooses the lanes that move in the next step, and says whether any of them needs it.</summary>
    private bool Steer<T>(BlockKrylovSpace<T> space, double trust, int limit)
        where T : unmanaged, IBlockLanes<T>
    {
        bool needed = false;
        DoubleLanes moving = default;
        for (int index = 0; index < _lanes.Length; index++)
        {
            ref var lane = ref _lanes[index];
            if (!lane.IsOpen || lane.Progress.Iterations >= limit)
                continue;
            double reached = lane.Progress.Reached, target = Math.Max(lane.Progress.Goal, trust * lane.Peak);
            needed |= reached > target;
            if (reached > FreeGain * target)
                moving = moving.With(index, 1);
        }

        space.Moving = moving;
        return needed;
    }

    private void RecordStep<T>(BlockKrylovSpace<T> space, SampleRequest request)
        where T : unmanaged, IBlockLanes<T>
    {
        for (int index = 0; index < _lanes.Length; index++)
        {
            if (space.Moving[index] == 0)
                continue;
            ref var lane = ref _lanes[index];
            lane.Progress.Record(space.RelativeStep[index], space.Residual[index]);
            if (space.WasNested)
                lane.Progress.ForgetRate();
            lane.Peak = Math.Max(lane.Peak, Math.Max(space.Residual[index], space.RelativeStep[index]));
            (lane.Energy, lane.Square) = (lane.Energy + space.GainedEnergy[index], space.IterateSquare[index]);

            // A direction has no energy if it is a null vector, or if nothing is left to solve.
            if (space.Energy[index] < 0 || (space.Energy[index] == 0 && space.Residual[index] > DoubleTrust))
                lane.Progress.Status = SampleStatus.Singular;

            lane.IsAbandoned = lane.Progress.IsHopeless(request, StepsBeforeJudging);
        }
    }

    private void MarkNullVectors()
    {
        DoubleLanes? diagonalEnergy = null;
        for (int index = 0; index < _lanes.Length; index++)
        {
            // The bound by the largest diagonal entry clears most lanes without a pass over the iterate.
            ref var lane = ref _lanes[index];
            if (lane.Energy >= SingularQuotient * _system.Diagonal.Largest[index] * lane.Square)
                continue;
            diagonalEnergy ??= _system.DiagonalEnergy();
            if (lane.Energy < SingularQuotient * diagonalEnergy.Value[index])
                lane.Progress.Status = SampleStatus.Singular;
        }
    }
}
