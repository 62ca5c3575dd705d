using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems;

namespace ParamMg.Solutions.Interpolation;

/// <summary>
/// The set-valued AAA algorithm: one rational form that fits all columns of a table. u(p) is rational in each
/// parameter, and where a pole is as near as the next value, as at high contrast, no polynomial can follow it.
/// </summary>
internal static class RationalFit
{
    private const int MostSupports = 12;

    /// <summary>
    /// The closest fit without a pole in the parameter's range, or null if none misses the table by less than
    /// useful. The search ends at a miss of enough.
    /// </summary>
    public static Barycentric? Find(
        Parameter parameter, Matrix table, double enough, double useful, Workspace workspace)
    {
        Barycentric? best = null;
        int[] rows = [0, table.Rows - 1];
        while (rows.Length < Math.Min(MostSupports + 1, table.Rows) && useful > enough)
        {
            var fit = new Barycentric(parameter.ValueSpan, rows, Weights(parameter.ValueSpan, table, rows, workspace));
            var (worstRow, miss) = WorstMiss(fit, parameter.ValueSpan, table);
            if (miss < useful && IsFreeOfPoles(fit, parameter))
                (best, useful) = (fit, miss);
            rows = [.. rows, worstRow];
        }

        return best;
    }

    /// <summary>The least singular vector of the Loewner matrix, which makes the linearised miss least.</summary>
    private static double[] Weights(ReadOnlySpan<double> places, Matrix table, int[] rows, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var loewner = workspace.TakeZeros(table.Rows * table.Columns, rows.Length);
        var scales = new double[rows.Length];
        for (int i = 0; i < table.Rows; i++)
        {
            if (rows.Contains(i))
                continue;
            for (int j = 0; j < rows.Length; j++)
            {
                for (int column = 0; column < table.Columns; column++)
                {
                    loewner[(i * table.Columns) + column, j] =
                        (table[i, column] - table[rows[j], column]) / (places[i] - places[rows[j]]);
                }
            }
        }

        for (int j = 0; j < rows.Length; j++)
        {
            double size = TensorPrimitives.SumOfMagnitudes<double>(loewner.Column(j));
            scales[j] = size > 0 ? 1 / size : 1;
            loewner.ColumnRange(j, 1).Scale(scales[j]);
        }

        var (left, right) = (workspace.Take(loewner.Rows, rows.Length), workspace.Take(rows.Length, rows.Length));
        workspace.Algebra.Svd(loewner, left, workspace.TakeSpan<double>(rows.Length), right, workspace);
        return [.. scales.Select((scale, j) => scale * right[rows.Length - 1, j])];
    }

    private static (int Row, double Miss) WorstMiss(Barycentric fit, ReadOnlySpan<double> places, Matrix table)
    {
        Span<double> factors = stackalloc double[fit.Rows.Length];
        (int Row, double Miss) worst = (0, -1);
        for (int i = 0; i < table.Rows; i++)
        {
            if (fit.Rows.Contains(i))
                continue;
            fit.Factors(places[i], factors);
            for (int column = 0; column < table.Columns; column++)
            {
                double miss = table[i, column];
                for (int j = 0; j < factors.Length; j++)
                    miss -= factors[j] * table[fit.Rows[j], column];
                miss = double.IsNaN(miss) ? double.PositiveInfinity : Math.Abs(miss);
                worst = miss > worst.Miss ? (i, miss) : worst;
            }
        }

        return worst;
    }

    private static bool IsFreeOfPoles(Barycentric fit, Parameter parameter)
    {
        double[] ends =
            [parameter.Minimum, .. fit.Rows.Order().Select(row => parameter.Values[row]), parameter.Maximum];
        return Enumerable.Range(1, ends.Length - 1).All(i => fit.IsFreeOfPoles(ends[i - 1], ends[i]));
    }
}
