using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>
/// Recognises vector problems such as elasticity, whose components must not share an aggregate. A rigid shift along
/// one axis costs no energy, so away from the boundary each row sums to zero over each component on its own.
/// </summary>
internal static class VectorComponents
{
    private const int MostRowsTried = 2000;

    /// <summary>The component of each unknown: all zero for a scalar problem.</summary>
    public static byte[] Of(SparseMatrix a)
    {
        var component = new byte[a.Rows];
        foreach (int count in (ReadOnlySpan<int>)[3, 2])
        {
            // Codes number either node by node or component by component.
            foreach (int stride in (ReadOnlySpan<int>)[1, (a.Rows + count - 1) / count])
            {
                if (!ShiftsAreFree(a, count, stride))
                    continue;
                for (int row = 0; row < a.Rows; row++)
                    component[row] = (byte)(row / stride % count);
                return component;
            }
        }

        return component;
    }

    private static bool ShiftsAreFree(SparseMatrix a, int count, int stride)
    {
        Span<double> sums = stackalloc double[count];
        int tried = 0, balanced = 0;
        for (int row = 0; row < a.Rows; row += 1 + (a.Rows / MostRowsTried), tried++)
        {
            var columns = a.ColumnsOf(row);
            var values = a.ValuesOf(row);
            double foreign = 0, imbalance = 0;
            sums.Clear();
            for (int entry = 0; entry < columns.Length; entry++)
            {
                int component = columns[entry] / stride % count;
                sums[component] += values[entry];
                foreign += component == row / stride % count ? 0 : Math.Abs(values[entry]);
            }

            for (int component = 0; component < count; component++)
                imbalance += component == row / stride % count ? 0 : Math.Abs(sums[component]);
            balanced += imbalance < 1e-4 * foreign ? 1 : 0;
        }

        return 3 * balanced > tried;
    }
}
