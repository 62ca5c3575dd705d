using ParamMg.Sparse;
using static System.FormattableString;

namespace ParamMg.Problems;

/// <summary>Makes the terms S Aₖ S of the rows that remain, exactly symmetric and without stored zeros.</summary>
internal sealed class SymmetricPart(ExportedSystem system, RowProfile rows, double[] scales, int[] kept)
{
    /// <summary>More than assembly loses to rounding, and too little to be physics.</summary>
    private const double Tolerance = 1e-10;

    private readonly int[] _newIndex = Invert(kept, system.Size);

    /// <summary>The largest relative asymmetry that has been averaged out.</summary>
    public double Asymmetry { get; private set; }

    public SparseMatrix? Of(int term)
    {
        if (system.Matrices[term] is not { } matrix)
            return null;

        var mirror = matrix.Transpose();
        ReadOnlySpan<int> columns = matrix.ColumnIndices, mirrorColumns = mirror.ColumnIndices;
        var starts = new int[kept.Length + 1];
        var (newColumns, newValues) = (new List<int>(matrix.NonZeros), new List<double>(matrix.NonZeros));
        for (int i = 0; i < kept.Length; i++)
        {
            int row = kept[i];
            int at = matrix.RowStarts[row], end = matrix.RowStarts[row + 1];
            int mirrorAt = mirror.RowStarts[row], mirrorEnd = mirror.RowStarts[row + 1];
            while (at < end || mirrorAt < mirrorEnd)
            {
                int own = at < end ? columns[at] : int.MaxValue;
                int other = mirrorAt < mirrorEnd ? mirrorColumns[mirrorAt] : int.MaxValue;
                int column = Math.Min(own, other);
                double entry = own == column ? matrix.Values[at++] : 0;
                double mirrored = other == column ? mirror.Values[mirrorAt++] : 0;
                if (scales[column] == 0)
                    continue;
                double mean = entry == mirrored ? entry : Average(term, row, column, entry, mirrored);
                if (mean == 0)
                    continue;
                newColumns.Add(_newIndex[column]);
                newValues.Add(mean * (scales[row] * scales[column]));
            }

            starts[i + 1] = newColumns.Count;
        }

        return new SparseMatrix(kept.Length, kept.Length, starts, [.. newColumns], [.. newValues]);
    }

    private static int[] Invert(int[] kept, int size)
    {
        var inverse = new int[size];
        for (int i = 0; i < kept.Length; i++)
            inverse[kept[i]] = i;
        return inverse;
    }

    /// <summary>
    /// An entry is judged beside the geometric mean of its two diagonals, which no change of units alters, and never
    /// beside the largest entry, which would hide a fault in a soft material.
    /// </summary>
    private double Average(int term, int row, int column, double entry, double mirrored)
    {
        double Size(int i) => Math.Max(Math.Abs(system.Diagonal(term, i)), rows.LeastDiagonal[i] / system.Weight(term));
        double scale = Math.Max(
            Math.Sqrt(Size(row)) * Math.Sqrt(Size(column)), Math.Abs(double.MaxMagnitude(entry, mirrored)));
        double asymmetry = Math.Abs(entry - mirrored) / scale;
        if (asymmetry > Tolerance)
        {
            throw new InputException(
                $"Not symmetric: in {system.DescribeMatrix(term)}, entry ({row + 1}, {column + 1}) is " +
                Invariant($"{entry} but entry ({column + 1}, {row + 1}) is {mirrored}, counted from 1. ") +
                Remedy(system.Matrices[term]!, entry == 0 ? row : column, asymmetry));
        }

        Asymmetry = Math.Max(Asymmetry, asymmetry);
        return (entry / 2) + (mirrored / 2);
    }

    private static string Remedy(SparseMatrix matrix, int sparserRow, double asymmetry)
    {
        if (asymmetry < 1e-5)
            return "If that is rounding, export with 17 digits, or export (A + A')/2.";

        bool above = false, below = false, coupled = false;
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int at = matrix.RowStarts[row]; at < matrix.RowStarts[row + 1]; at++)
            {
                int side = matrix.Values[at] == 0 ? 0 : matrix.ColumnIndices[at] - row;
                (above, below) = (above || side > 0, below || side < 0);
                coupled |= row == sparserRow && side != 0;
            }
        }

        if (above != below)
            return "It holds only one triangle. Export both, or mark the file as symmetric.";
        return coupled
            ? "Only symmetric positive definite systems can be solved."
            : $"If row {sparserRow + 1} is a Dirichlet row, it needs a diagonal entry in some matrix, and no other " +
              "entry in any.";
    }
}
