using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>
/// A stored prolongation, with R = Pᵀ. An entry joins a fine row to an aggregate, and holds one of the
/// <see cref="Packs"/>, with a weight for each of the aggregate's unknowns.
/// </summary>
internal sealed class AggregateTransfer : Transfer
{
    private readonly Scalars _weights;

    public AggregateTransfer(int[] rowStarts, int[] aggregates, Scalars weights, int width, int[] firstColumn)
    {
        (RowStarts, AggregateOfEntry, Width, FirstColumn) = (rowStarts, aggregates, width, firstColumn);
        _weights = weights;
        var firstRow = new int[Aggregates];
        Array.Fill(firstRow, int.MaxValue);
        for (int row = 0; row < FineSize; row++)
        {
            foreach (int aggregate in aggregates.AsSpan(rowStarts[row]..rowStarts[row + 1]))
                Reach = Math.Max(Reach, row - (firstRow[aggregate] = Math.Min(firstRow[aggregate], row)));
        }
    }

    public int[] RowStarts { get; }

    public int[] AggregateOfEntry { get; }

    public double[] Weights => _weights.Doubles;

    public int Width { get; }

    /// <summary>Where each aggregate's unknowns start, and then their number.</summary>
    public int[] FirstColumn { get; }

    public int Aggregates => FirstColumn.Length - 1;

    public override int FineSize => RowStarts.Length - 1;

    public override int CoarseSize => FirstColumn[^1];

    public override int Reach { get; }

    public override AffineMatrix Coarsen(AffineMatrix fine, Workspace workspace) =>
        AggregateProduct.Compute(fine, this, workspace);

    public override unsafe void AddProlonged<T>(ReadOnlySpan<T> coarse, int firstRow, Span<T> fine)
    {
        CheckRange(coarse.Length, firstRow, fine.Length);
        fixed (int* starts = RowStarts.AsSpan(firstRow), aggregates = AggregateOfEntry, firstColumn = FirstColumn)
        fixed (byte* weights = T.Choose(_weights))
        fixed (T* all = coarse)
        {
            nint width = Width;
            for (int row = 0; row < fine.Length; row++)
            {
                T a = fine[row], b = default, c = default;
                for (nint entry = starts[row], end = starts[row + 1]; entry < end; entry++)
                {
                    T* from = all + firstColumn[aggregates[entry]], last = all + firstColumn[aggregates[entry] + 1];
                    nint k = entry * width;
                    for (; from + 3 <= last; from += 3, k += 3)
                    {
                        a = T.MultiplyAdd(T.Broadcast(weights, k), from[0], a);
                        b = T.MultiplyAdd(T.Broadcast(weights, k + 1), from[1], b);
                        c = T.MultiplyAdd(T.Broadcast(weights, k + 2), from[2], c);
                    }

                    for (; from < last; from++, k++)
                        a = T.MultiplyAdd(T.Broadcast(weights, k), *from, a);
                }

                fine[row] = a + (b + c);
            }
        }
    }

    public override unsafe void AddRestricted<T>(ReadOnlySpan<T> fine, int firstRow, Span<T> coarse)
    {
        CheckRange(coarse.Length, firstRow, fine.Length);
        fixed (int* starts = RowStarts.AsSpan(firstRow), aggregates = AggregateOfEntry, firstColumn = FirstColumn)
        fixed (byte* weights = T.Choose(_weights))
        fixed (T* all = coarse)
        {
            nint width = Width;
            for (int row = 0; row < fine.Length; row++)
            {
                T value = fine[row];
                for (nint entry = starts[row], end = starts[row + 1]; entry < end; entry++)
                {
                    T* to = all + firstColumn[aggregates[entry]], last = all + firstColumn[aggregates[entry] + 1];
                    nint k = entry * width;
                    for (; to + 3 <= last; to += 3, k += 3)
                    {
                        to[0] = T.MultiplyAdd(T.Broadcast(weights, k), value, to[0]);
                        to[1] = T.MultiplyAdd(T.Broadcast(weights, k + 1), value, to[1]);
                        to[2] = T.MultiplyAdd(T.Broadcast(weights, k + 2), value, to[2]);
                    }

                    for (; to < last; to++, k++)
                        *to = T.MultiplyAdd(T.Broadcast(weights, k), value, *to);
                }
            }
        }
    }
}
