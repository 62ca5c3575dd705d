using System.Numerics.Tensors;
using ParamMg.Problems;

namespace ParamMg.Samples.Direct;

/// <summary>
/// Scales a matrix to R A C with entries of at most about 1, so that a small pivot or a large solution means the same
/// in any units. The scales are powers of two, which change no digit, and for a symmetric matrix R = C.
/// </summary>
internal sealed class PivotScaling(SparsePattern pattern)
{
    private const long ExponentBits = 0x7FFL << 52;

    public double[] Rows { get; } = new double[pattern.Size];

    public double[] Columns { get; } = new double[pattern.Size];

    /// <summary>Scales the values. False if that shows the matrix to be singular, or not of a definite kind.</summary>
    public bool TryScale(Span<double> values)
    {
        var diagonal = new double[pattern.Size];
        for (int row = 0; row < diagonal.Length; row++)
        {
            int place = pattern.IsSymmetric ? 0 : pattern.Columns.AsSpan(pattern.Row(row)).BinarySearch(row);
            double entry = values[pattern.RowStarts[row] + place];
            if (pattern.Kind == MatrixKind.PositiveDefinite && !(entry > 0))
                return false;
            diagonal[row] = Math.Sqrt(Math.Abs(entry));
        }

        diagonal.CopyTo(Rows, 0);
        if (pattern.Kind != MatrixKind.PositiveDefinite)
            RaiseWeakDiagonals(values, diagonal);
        if (!TryInvert(Rows))
            return false;
        Rows.CopyTo(Columns, 0);
        if (!pattern.IsSymmetric && !TryBalance(values))
            return false;

        for (int row = 0; row < diagonal.Length; row++)
        {
            double scale = Rows[row];
            for (int at = pattern.RowStarts[row]; at < pattern.RowStarts[row + 1]; at++)
                values[at] = values[at] * scale * Columns[pattern.Columns[at]];
        }

        return TensorPrimitives.IsFiniteAll<double>(values);
    }

    private static bool TryInvert(Span<double> sizes)
    {
        foreach (ref double size in sizes)
        {
            if (!double.IsNormal(size))
                return false;
            size = 1 / BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(size) & ExponentBits);
        }

        return true;
    }

    /// <summary>
    /// Where an entry outweighs its two diagonals, the unknown with the smaller one is scaled by that entry. A
    /// multiplier or a pressure so takes its scale from the unknowns that it constrains.
    /// </summary>
    private void RaiseWeakDiagonals(ReadOnlySpan<double> values, double[] diagonal)
    {
        for (int row = 0; row < diagonal.Length; row++)
        {
            for (int at = pattern.RowStarts[row]; at < pattern.RowStarts[row + 1]; at++)
            {
                int column = pattern.Columns[at];
                var (weak, strong) = diagonal[row] < diagonal[column] ? (row, column) : (column, row);
                double size = Math.Abs(values[at]);
                if (diagonal[weak] < diagonal[strong] / 2)
                {
                    Rows[weak] = Math.Max(Rows[weak], size / diagonal[strong]);
                    continue;
                }

                size = Math.Sqrt(size);
                (Rows[row], Rows[column]) = (Math.Max(Rows[row], size), Math.Max(Rows[column], size));
            }
        }
    }

    /// <summary>Brings the largest entry of each row, and then of each column, to 1.</summary>
    private bool TryBalance(ReadOnlySpan<double> values)
    {
        Array.Clear(Rows);
        for (int row = 0; row < Rows.Length; row++)
        {
            for (int at = pattern.RowStarts[row]; at < pattern.RowStarts[row + 1]; at++)
                Rows[row] = Math.Max(Rows[row], Math.Abs(values[at]) * Columns[pattern.Columns[at]]);
        }

        if (!TryInvert(Rows))
            return false;
        Array.Clear(Columns);
        for (int row = 0; row < Rows.Length; row++)
        {
            for (int at = pattern.RowStarts[row]; at < pattern.RowStarts[row + 1]; at++)
            {
                ref double largest = ref Columns[pattern.Columns[at]];
                largest = Math.Max(largest, Math.Abs(values[at]) * Rows[row]);
            }
        }

        return TryInvert(Columns);
    }
}
