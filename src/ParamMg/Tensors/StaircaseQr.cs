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
            var rows = TakeRowsInUse(slice, workspace, out int firstInUse);
            if (rows.IsEmpty)
                continue;

            first = Math.Min(first, firstInUse);
            var stack = workspace.Take(rank + rows.Length, width - first);
            triangle.Block(0, first, rank, stack.Columns).CopyTo(stack.RowRange(0, rank));
            Columnwise.CopyRows(slice.ColumnRange(first, stack.Columns), rows, stack.RowRange(rank, rows.Length));
            rank = Math.Min(stack.Rows, stack.Columns);
            TallMatrices.Qr(stack, triangle.Block(0, first, rank, stack.Columns), formQ: false, workspace);
        }

        return triangle.RowRange(0, Math.Max(rank, 1));
    }

    private static Span<int> TakeRowsInUse(Matrix slice, Workspace workspace, out int firstColumn)
    {
        var rows = workspace.TakeSpan<int>(slice.Rows);
        rows.Clear();
        firstColumn = slice.Columns;
        for (int j = slice.Columns - 1; j >= 0; j--)
        {
            var column = slice.Column(j);
            for (int i = 0; i < column.Length; i++)
            {
                if (column[i] != 0)
                    (rows[i], firstColumn) = (1, j);
            }
        }

        int count = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            if (rows[i] != 0)
                rows[count++] = i;
        }

        return rows[..count];
    }
}
