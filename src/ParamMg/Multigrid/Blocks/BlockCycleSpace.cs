using ParamMg.Dense;
using ParamMg.Multigrid.Levels;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// A block of samples as the cycle sees it. Forward Gauss–Seidel sweeps before the coarse correction and backward ones
/// after it make the cycle symmetric. The sweeps share a <see cref="Wavefront"/> with the transfer beside them, so a
/// cycle reads each level from memory twice, however many they are.
/// </summary>
internal sealed class BlockCycleSpace<T> : ICycleSpace
    where T : unmanaged, IBlockLanes<T>
{
    private readonly CycleMatrices<T> _matrices;
    private readonly BlockLevels _shared;
    private readonly Level[] _levels;
    private readonly LaneVector<T>[] _f;
    private readonly LaneVector<T>[] _u;
    private readonly LaneCholesky _coarsest;
    private Workspace? _workspace;

    public BlockCycleSpace(BlockSystem system)
    {
        var (partitions, sweeps) = (system.Levels.Partitions, system.Levels.Sweeps);
        _shared = system.Levels;
        _matrices = system.Matrices.NewCycle<T>();
        _f = [.. partitions.Select(static level => new LaneVector<T>(level.Size))];
        _u = [.. partitions.Select(static level => new LaneVector<T>(level.Size))];
        _levels = [.. system.Levels.Transfers.Select((transfer, l) =>
            new Level(_matrices.Levels[l], partitions[l], transfer, sweeps, _f[l], _u[l], _f[l + 1], _u[l + 1]))];
        _coarsest = new LaneCholesky(partitions[^1].Size, system.Levels.IsSymmetric);
    }

    public int CoarsestLevel => _levels.Length;

    /// <summary>The right-hand side of the finest level.</summary>
    public LaneVector<T> Input => _f[0];

    /// <summary>The iterate of the finest level.</summary>
    public LaneVector<T> Output => _u[0];

    /// <summary>As <see cref="CycleMatrices{T}.ForProducts"/>.</summary>
    public LaneMatrix<T>? ForProducts => _matrices.ForProducts;

    /// <summary>Cycles run on this workspace from now on.</summary>
    public void RunOn(Workspace workspace) => _workspace = workspace;

    /// <summary>Sets every level to the block's points.</summary>
    public void Assemble(Workspace workspace)
    {
        _coarsest.Clear();
        _matrices.Assemble(_coarsest, workspace);
        _coarsest.Factor();
    }

    /// <summary>
    /// Full multigrid: the cycle starts from the solution on the next level, which is found in the same way.
    /// </summary>
    public void RunNested(int level = 0)
    {
        if (level < CoarsestLevel)
        {
            var here = _levels[level];
            here.CoarseF.Span.Clear();
            Wavefront.Forward(here.Partition, 1, here, static (at, _, rows, _, _) =>
                at.Transfer.AddRestricted<T>(at.F[rows], rows.First, at.CoarseF.Span), _workspace!);
            RunNested(level + 1);
            Wavefront.Forward(here.Partition, 1, here, static (at, _, rows, _, _) =>
            {
                at.U[rows].Clear();
                at.Transfer.AddProlonged<T>(at.CoarseU.Span, rows.First, at.U[rows]);
            }, _workspace!);
        }

        Cycle.Run(this, _shared.CoarseVisits, fromZero: false, level);
    }

    public void SolveCoarsest() => _coarsest.Solve<T>(_f[^1].Span, _u[^1].Span);

    public bool RepeatsBelow(int level) => _shared.RepeatsBelow(level);

    /// <summary>The sweeps wait for <see cref="RestrictDefect"/>.</summary>
    public void Presmooth(int level, bool fromZero) => _levels[level].FromZero = fromZero;

    public void RestrictDefect(int level)
    {
        var here = _levels[level];
        here.CoarseF.Span.Clear();
        for (int part = 0; part < here.Partition.Parts - 1 && here.FromZero; part++)
            here.U[here.Partition.Separator(part)].Clear();
        Wavefront.Forward(here.Partition, here.Sweeps + 1, here, Descend, _workspace!);
    }

    /// <summary>The correction waits for <see cref="Postsmooth"/>.</summary>
    public void Correct(int level)
    {
    }

    public void Postsmooth(int level) =>
        Wavefront.Backward(_levels[level].Partition, _levels[level].Sweeps + 1, _levels[level], Ascend, _workspace!);

    private static void Descend(Level level, int pass, RowRange rows, bool atSeparator, Workspace workspace)
    {
        // At a separator, later rows have been swept before earlier ones.
        bool inOrderFromZero = level.FromZero && !atSeparator;
        if (pass == 0 && inOrderFromZero)
            Sweep<SweepFromZero>(level, rows);
        else if (pass < level.Sweeps)
            Sweep<ForwardSweep>(level, rows);
        else if (pass == 1 && inOrderFromZero)
            Restrict<DefectAfterSweep>(level, rows, workspace);
        else
            Restrict<Defect>(level, rows, workspace);
    }

    private static void Ascend(Level level, int pass, RowRange rows, bool atSeparator, Workspace workspace)
    {
        if (pass == level.Sweeps)
            level.Transfer.AddProlonged<T>(level.CoarseU.Span, rows.First, level.U[rows]);
        else
            Sweep<BackwardSweep>(level, rows);
    }

    private static void Sweep<TSweep>(Level level, RowRange rows)
        where TSweep : struct, IRowOperation =>
        level.A.Run<TSweep, T>(rows, level.F[rows], level.U.Span, level.U[rows]);

    private static void Restrict<TDefect>(Level level, RowRange rows, Workspace workspace)
        where TDefect : struct, IRowOperation
    {
        using var scope = workspace.Enter();
        var defect = workspace.TakeSpan<T>(rows.Count);
        level.A.Run<TDefect, T>(rows, level.F[rows], level.U.Span, defect);
        level.Transfer.AddRestricted<T>(defect, rows.First, level.CoarseF.Span);
    }

    private sealed record Level(
        LaneMatrix<T> A, RowPartition Partition, Transfer Transfer, int Sweeps,
        LaneVector<T> F, LaneVector<T> U, LaneVector<T> CoarseF, LaneVector<T> CoarseU)
    {
        public bool FromZero { get; set; }
    }
}
