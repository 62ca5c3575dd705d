using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// A symmetric matrix on a grid where every row has values of its own. It needs no indices, and holds each coupling
/// once. Each row's sum stands in place of its diagonal entry, and products take the differences of neighbours first.
/// So no digits are lost to a row's cancelling entries, and even coarsening can run in single precision.
/// </summary>
internal sealed class BandMatrix<T>(BandShape shape) : LaneMatrix<T>(shape.Size)
    where T : unmanaged, IBlockLanes<T>
{
    private const int RowsInTask = 2048;

    private readonly LaneVector<T> _entries = new(Matrix.CheckedLength(shape.Size, 1 + shape.Offsets.Length));
    private readonly LaneVector<T> _inverseDiagonal = new(shape.Size);

    public BandShape Shape { get; } = shape;

    /// <summary>The rows' sums, and then each band.</summary>
    public Span<T> Entries => _entries.Span;

    public Span<T> RowSums => Entries[..Size];

    /// <summary>For sweeps, and undefined until it is set. It is positive, so that the cycle stays definite.</summary>
    public Span<T> InverseDiagonal => _inverseDiagonal.Span;

    /// <summary>−A[row, row + offset] for each row.</summary>
    public Span<T> Band(int band) => Entries.Slice((band + 1) * Size, Size);

    public DoubleLanes Diagonal(int row)
    {
        var sum = RowSums[row].Widen();
        for (int band = 0; band < Shape.Offsets.Length; band++)
        {
            int before = row - Shape.Offsets[band];
            sum += Band(band)[row].Widen() + (before < 0 ? default : Band(band)[before].Widen());
        }

        return sum;
    }

    public override DoubleLanes DiagonalSize(int row) => DoubleLanes.Abs(Diagonal(row));

    /// <summary>Sets <see cref="InverseDiagonal"/> from the entries.</summary>
    public void InvertDiagonal(Workspace workspace) =>
        workspace.For(1 + ((Size - 1) / RowsInTask), this, static (matrix, task, _) =>
            matrix.Invert(new RowRange(task * RowsInTask, Math.Min((task + 1) * RowsInTask, matrix.Size))));

    protected override void RunUnchecked<TOperation, TIn>(
        RowRange rows, ReadOnlySpan<T> f, ReadOnlySpan<TIn> x, Span<T> result) =>
        BandKernel<TOperation, T, TIn>.Run(this, rows, f, x, result);

    private void Invert(RowRange rows)
    {
        var diagonal = _inverseDiagonal[rows];
        RowSums[rows.First..rows.End].CopyTo(diagonal);
        for (int band = 0; band < Shape.Offsets.Length; band++)
        {
            var couplings = Band(band);
            for (int i = 0, row = rows.First, offset = Shape.Offsets[band]; i < diagonal.Length; i++, row++)
                diagonal[i] += row < offset ? couplings[row] : couplings[row] + couplings[row - offset];
        }

        foreach (ref var entry in diagonal)
            entry = T.InverseSize(entry);
    }
}
