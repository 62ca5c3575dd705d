using ParamMg.Multigrid.Levels;
using ParamMg.Problems;

namespace ParamMg.Multigrid.Blocks;

/// <summary>What all blocks know about the levels, whatever their points. Threads share it.</summary>
internal abstract class BlockLevels
{
    /// <summary>Transfer l connects levels l and l + 1.</summary>
    public abstract IReadOnlyList<Transfer> Transfers { get; }

    /// <summary>One for each level, the finest first.</summary>
    public abstract IReadOnlyList<RowPartition> Partitions { get; }

    public int CoarseVisits { get; private set; }

    public bool IsSymmetric { get; protected init; } = true;

    /// <summary>The Gauss–Seidel sweeps before the coarse correction, and again after it.</summary>
    public virtual int Sweeps => 1;

    public int Size => Partitions[0].Size;

    public static BlockLevels Of(AffineSystem system, Coarsening coarsening, int coarseVisits, int threads = 1)
    {
        bool banded = system.Exact is not null
            || (system.NodalTerms is not null && Hierarchy.IsGeometric(system, coarsening));
        BlockLevels levels = banded ? new BandLevels(system) : new StencilLevels(system, coarsening, threads);
        levels.CoarseVisits = coarseVisits;
        return levels;
    }

    /// <summary>As <see cref="ICycleSpace.RepeatsBelow"/>.</summary>
    public virtual bool RepeatsBelow(int level) => false;

    public abstract IBlockMatrices NewMatrices();
}
