using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>A stored prolongation, with R = Pᵀ.</summary>
internal sealed class SparseTransfer : Transfer
{
    private readonly SparseMatrix _prolongation;
    private readonly SparseMatrix _transposed;
    private readonly Scalars _weights;

    public SparseTransfer(SparseMatrix prolongation)
    {
        (_prolongation, _transposed) = (prolongation, prolongation.Transpose());
        _weights = new Scalars(prolongation.Values.ToArray());
        for (int column = 0; column < CoarseSize; column++)
        {
            if (_transposed.ColumnsOf(column) is [int first, .., int last])
                Reach = Math.Max(Reach, last - first);
        }
    }

    public override int FineSize => _prolongation.Rows;

    public override int CoarseSize => _prolongation.Columns;

    public override int Reach { get; }

    public override unsafe void AddProlonged<T>(ReadOnlySpan<T> coarse, int firstRow, Span<T> fine)
    {
        CheckRange(coarse.Length, firstRow, fine.Length);
        fixed (int* starts = _prolongation.RowStarts[firstRow..], columns = _prolongation.ColumnIndices)
        fixed (byte* weights = T.Choose(_weights))
        fixed (T* from = coarse)
        {
            for (int row = 0; row < fine.Length; row++)
            {
                T sum = fine[row];
                for (nint entry = starts[row], end = starts[row + 1]; entry < end; entry++)
                    sum = T.MultiplyAdd(T.Broadcast(weights, entry), from[columns[entry]], sum);
                fine[row] = sum;
            }
        }
    }

    public override unsafe void AddRestricted<T>(ReadOnlySpan<T> fine, int firstRow, Span<T> coarse)
    {
        CheckRange(coarse.Length, firstRow, fine.Length);
        fixed (int* starts = _prolongation.RowStarts[firstRow..], columns = _prolongation.ColumnIndices)
        fixed (byte* weights = T.Choose(_weights))
        fixed (T* to = coarse)
        {
            for (int row = 0; row < fine.Length; row++)
            {
                T value = fine[row];
                for (nint entry = starts[row], end = starts[row + 1]; entry < end; entry++)
                    to[columns[entry]] = T.MultiplyAdd(T.Broadcast(weights, entry), value, to[columns[entry]]);
            }
        }
    }

    public override void GetRow(int fineRow, List<Weight> entries) => CopyRow(_prolongation, fineRow, entries);

    public override void GetColumn(int coarseRow, List<Weight> entries) => CopyRow(_transposed, coarseRow, entries);

    private static void CopyRow(SparseMatrix matrix, int row, List<Weight> entries)
    {
        entries.Clear();
        var columns = matrix.ColumnsOf(row);
        var values = matrix.ValuesOf(row);
        for (int entry = 0; entry < columns.Length; entry++)
            entries.Add(new(columns[entry], values[entry]));
    }
}
