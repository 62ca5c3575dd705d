using ParamMg.Multigrid.Levels;

namespace ParamMg.Multigrid.Blocks;

/// <summary>What all blocks know about a hierarchy, whatever their points. Threads share it.</summary>
internal sealed class BlockLevels
{
    /// <summary>Each lane factors the coarsest level for itself, so it is kept small.</summary>
    public const int CoarsestSize = 49;

    public BlockLevels(Hierarchy hierarchy, int coarseVisits)
    {
        (Hierarchy, CoarseVisits) = (hierarchy, coarseVisits);
        Layouts = [.. hierarchy.Matrices.Select(static matrix => new LaneLayout(matrix))];
        Partitions = [.. hierarchy.Matrices.Select((matrix, level) =>
            new RowPartition(matrix, hierarchy.Transfers.ElementAtOrDefault(level)))];
    }

    public Hierarchy Hierarchy { get; }

    public int CoarseVisits { get; }

    public LaneLayout[] Layouts { get; }

    public RowPartition[] Partitions { get; }

    public int Size => Hierarchy.Matrices[0].Size;
}
