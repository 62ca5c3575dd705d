using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// The triangular factor of a sum's frame at an inner node, without holding that frame whole. The children's
/// coordinates are triangular, so under an operator with sparse couplings the frame is a staircase with many empty
/// rows. It is taken in slices from the bottom up, and each QR covers only the rows and columns that are not zero.
/// </summary>
internal static class StaircaseQr
{
    private const int Steps = 4;
    private const int FewestEntriesInSlice = 1 << 16;
    private const int MostEntriesInSlice = 1 << 24;

    public static Matrix Take(TensorSum sum, int node, Matrix left, Matrix right, Workspace workspace)
    {
        int width = sum.Width(node);
        long entriesInRow = Math.Max((long)left.Rows * width, 1);
        int step = (int)Math.Clamp(
            (right.Rows + Steps - 1) / Steps,
            Math.Max(FewestEntriesInSlice / entriesInRow, 1),
            Math.Max(MostEntriesInSlice / entriesInRow, 1));

        var triangle = workspace.TakeZeros((int)Math.Min(width, (long)left.Rows * right.Rows), width);
        int rank = 0, first = width;
        for (int end = right.Rows; end > 0; end -= step)
        {
            using var scope = workspace.Enter();
            int start = Math.Max(end - step, 0);
            var slice = sum.TakeLifted(node, left, right.RowRange(start, end - start), workspace);
            int[] rows = RowsInUse(slice, workspace, out int firstInUse);
            if (rows.Length == 0)
                continue;

            first = Math.Min(first, firstInUse);
            var stack = workspace.Take(rank + rows.Length, width - first);
            var job = (From: slice.ColumnRange(first, stack.Columns), rows, To: stack.RowRange(0, rows.Length));
            workspace.ForRanges(stack.Columns, RangeLoop.WorkOfEntry * rows.Length, job, static (s, j, count, _) =>
                Columnwise.CopyRows(s.From.ColumnRange(j, count), s.rows, s.To.ColumnRange(j, count)));
            Entrywise.Copy(triangle.Block(0, first, rank, stack.Columns), stack.RowRange(rows.Length, rank), workspace);
            rank = Math.Min(stack.Rows, stack.Columns);
            TallMatrices.Qr(stack, triangle.Block(0, first, rank, stack.Columns), formQ: false, workspace);
        }

        return triangle.RowRange(0, Math.Max(rank, 1));
    }

    /// <summary>The rows that are not zero, in the order of where they start.</summary>
    private static int[] RowsInUse(Matrix slice, Workspace workspace, out int firstColumn)
    {
        var starts = new int[slice.Rows];
        double work = RangeLoop.WorkOfEntry * slice.Columns;
        workspace.ForRanges(slice.Rows, work, (slice, starts), static (s, i, count, _) =>
        {
            var own = s.starts.AsSpan(i, count);
            own.Fill(int.MaxValue);
            for (int j = s.slice.Columns - 1; j >= 0; j--)
            {
                var column = s.slice.Column(j).Slice(i, count);
                for (int row = column.IndexOfAnyExcept(0.0); (uint)row < (uint)count; row++)
                    own[row] = column[row] != 0 ? j : own[row];
            }
        });

        firstColumn = starts.Min();
        var inUse = Enumerable.Range(0, starts.Length).Where(row => starts[row] < int.MaxValue);
        return [.. inUse.OrderBy(row => starts[row])];
    }
}
