using ParamMg.Dense;
using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>The levels of a <see cref="Hierarchy"/>, each of which a block sums from its terms.</summary>
internal sealed class StencilLevels : BlockLevels
{
    // Its factor then takes 5 MB a block.
    private const int LargestDense = 400;

    // Aggregation loses a little on each level. A second visit to one with this share of the entries makes up for it.
    private const double CheapLevel = 0.25;

    private readonly Hierarchy _hierarchy;
    private readonly LaneLayout[] _layouts;
    private readonly bool[] _repeatsBelow;

    public StencilLevels(AffineSystem system, Coarsening coarsening, int threads)
    {
        IsSymmetric = system.Kind != MatrixKind.General;
        _hierarchy = Hierarchy.Build(system, coarsening, threads: threads);

        // The last aggregates of a slender body bend badly. So a level is solved outright as soon as its dense factor
        // costs less than a product on the finest.
        double affordable = Math.Min(LargestDense, Math.Cbrt(6.0 * system.Matrix.Entries));
        int last = _hierarchy.Matrices.Count(matrix => matrix.Size > Math.Max(affordable, Hierarchy.CoarsestSize));
        Transfers = [.. _hierarchy.Transfers.Take(last)];
        _layouts = [.. _hierarchy.Matrices.Take(Math.Max(Transfers.Count, 1)).Select(static a => new LaneLayout(a))];
        Partitions = [.. _hierarchy.Matrices.Take(Transfers.Count + 1).Select((matrix, level) =>
            new RowPartition(matrix.Size, matrix.Stencils.Offsets, Transfers.ElementAtOrDefault(level)))];
        _repeatsBelow = [.. Transfers.Select((transfer, level) => transfer is AggregateTransfer
            && _hierarchy.Matrices[level + 1].Entries < CheapLevel * _hierarchy.Matrices[level].Entries)];
    }

    public override IReadOnlyList<Transfer> Transfers { get; }

    public override IReadOnlyList<RowPartition> Partitions { get; }

    /// <summary>A second sweep saves a solid a third of its steps, at about the same cost in all.</summary>
    public override int Sweeps => Transfers is [AggregateTransfer { Width: > 1 }, ..] ? 2 : 1;

    public override bool RepeatsBelow(int level) => _repeatsBelow[level];

    public override IBlockMatrices NewMatrices() => new Matrices(this);

    private sealed class Matrices(StencilLevels levels) : IBlockMatrices
    {
        private readonly StencilMatrix<DoubleLanes> _finest = new(levels._layouts[0]);
        private DoubleLanes[] _factors = [];

        public LaneMatrix<DoubleLanes> Finest => _finest;

        public LaneRange Assemble(Matrix points, DoubleLanes[] factors, Workspace workspace) =>
            _finest.Assemble(_factors = factors, workspace);

        public CycleMatrices<T> NewCycle<T>()
            where T : unmanaged, IBlockLanes<T>
        {
            var matrices = Array.ConvertAll(
                levels._layouts[..levels.Transfers.Count], static layout => new StencilMatrix<T>(layout));
            return new([.. matrices], (coarsest, workspace) =>
            {
                for (int level = 0; level < matrices.Length; level++)
                {
                    if (level == 0)
                        matrices[level].CopyFrom(_finest);
                    else
                        matrices[level].Assemble(_factors, workspace);
                }

                SetEntries(levels._hierarchy.Matrices[matrices.Length], coarsest, workspace);
            });
        }

        private void SetEntries(AffineMatrix matrix, LaneCholesky dense, Workspace workspace)
        {
            using var scope = workspace.Enter();
            var entries = workspace.TakeSpan<DoubleLanes>(matrix.Size);
            for (int row = 0; row < matrix.Size; row++)
            {
                var stencil = matrix.Row(row);
                var wanted = entries[..(levels.IsSymmetric ? stencil.DiagonalEntry + 1 : stencil.Offsets.Length)];
                stencil.Combine(_factors, 0, wanted);
                for (int entry = 0; entry < wanted.Length; entry++)
                {
                    int column = row + stencil.Offsets[entry];
                    (column <= row ? ref dense.Row(row)[column] : ref dense.Column(column)[row]) = wanted[entry];
                }
            }
        }
    }
}
