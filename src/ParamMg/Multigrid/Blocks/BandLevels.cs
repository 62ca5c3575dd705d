using ParamMg.Dense;
using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// The levels of a grid whose coefficient varies from point to point. A block assembles the finest in each lane and
/// coarsens it there. So the coarse levels cost the same for any number of terms, and A need not be affine.
/// </summary>
internal sealed class BandLevels : BlockLevels
{
    // A product from differences in single precision errs by about 2e-8 of the load for each point of a line. Up to
    // here that is within what CG trusts its own residual for.
    private const int LongestLineInSingle = 400;

    // The bands and vectors of so many rows fill a second-level cache.
    private const int MostRowsInCache = 4096;

    private readonly BandAssembly _assembly;
    private readonly List<BandShape> _shapes = [];
    private readonly List<BandProduct> _products = [];

    public BandLevels(AffineSystem system)
    {
        var transfer = GridTransfer.From(system);
        var (x, y, z) = transfer.Axes;
        List<Transfer> transfers = [];
        _shapes.Add(BandShape.Star(new GridStep(x.Points, y.Points, z.Points), system.Grid!.Dimension));
        for (; _shapes[^1].Size > Hierarchy.CoarsestSize; transfer = transfer.Next)
        {
            transfers.Add(transfer);
            _products.Add(new BandProduct(_shapes[^1], transfer));
            _shapes.Add(_products[^1].Coarse);
        }

        Transfers = transfers;
        Partitions = [.. _shapes.Select((shape, level) =>
            new RowPartition(shape.Size, shape.Offsets, transfers.ElementAtOrDefault(level)))];
        _assembly = new BandAssembly(system, Partitions[0]);
    }

    public override IReadOnlyList<Transfer> Transfers { get; }

    public override IReadOnlyList<RowPartition> Partitions { get; }

    /// <summary>Where reading the bands from memory is what a sweep costs, a second one comes almost free.</summary>
    public override int Sweeps => Size > MostRowsInCache ? 2 : 1;

    public override IBlockMatrices NewMatrices() => new Matrices(this);

    private sealed class Matrices(BandLevels levels) : IBlockMatrices
    {
        private readonly BandMatrix<DoubleLanes> _exact = new(levels._shapes[0]);
        private readonly BandMatrix<SingleLanes> _rounded = new(levels._shapes[0]);

        public LaneMatrix<DoubleLanes> Finest => _exact;

        public LaneRange Assemble(Matrix points, DoubleLanes[] factors, Workspace workspace) =>
            levels._assembly.Assemble(points, factors, _exact, _rounded, workspace);

        public CycleMatrices<T> NewCycle<T>()
            where T : unmanaged, IBlockLanes<T>
        {
            BandMatrix<T>[] matrices =
            [
                _exact as BandMatrix<T> ?? (BandMatrix<T>)(object)_rounded,
                .. levels._products.Select(static product => new BandMatrix<T>(product.Coarse)),
            ];
            void Assemble(LaneCholesky coarsest, Workspace workspace)
            {
                foreach (var (level, product) in levels._products.Index())
                {
                    if (!ReferenceEquals(matrices[level], _rounded))
                        matrices[level].InvertDiagonal(workspace);
                    product.Apply(matrices[level], matrices[level + 1], workspace);
                }

                SetEntries(matrices[^1], coarsest);
            }

            var (x, y, z) = _exact.Shape.Points;
            bool accurate = Math.Max(x, Math.Max(y, z)) <= LongestLineInSingle;
            return new([.. matrices[..^1]], Assemble, accurate ? matrices[0] : null);
        }

        private static void SetEntries<T>(BandMatrix<T> matrix, LaneCholesky dense)
            where T : unmanaged, IBlockLanes<T>
        {
            int[] offsets = matrix.Shape.Offsets;
            for (int row = 0; row < matrix.Size; row++)
            {
                dense.Row(row)[row] = matrix.Diagonal(row);
                for (int band = 0; band < offsets.Length; band++)
                {
                    if (row + offsets[band] < matrix.Size)
                        dense.Row(row + offsets[band])[row] -= matrix.Band(band)[row].Widen();
                }
            }
        }
    }
}
