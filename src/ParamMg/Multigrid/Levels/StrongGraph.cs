using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>The couplings along which smooth error varies slowly, and so along which unknowns may be merged.</summary>
internal static class StrongGraph
{
    // A coupling is strong if it is this share of the strongest one of either of its rows.
    private const double Threshold = 0.25;

    // A row whose couplings together are below this share of its diagonal is left to the smoother.
    private const double Negligible = 0.05;

    // A hub has this many times the entries of the average row.
    private const double HubLength = 16;

    /// <summary>
    /// The unknowns that are tied to very many others, as a lumped node or a constraint is. An aggregate around one
    /// would swallow its neighbours, however far apart they lie, and smoothing it would fill the coarse level.
    /// </summary>
    public static int[] Hubs(SparseMatrix a)
    {
        double longest = HubLength * a.NonZeros / a.Rows;
        return [.. Enumerable.Range(0, a.Rows).Where(row => a.ColumnsOf(row).Length > longest)];
    }

    /// <summary>
    /// The strength of each strong coupling between unknowns of the same component. It does not change when rows
    /// and columns are scaled alike. Hubs have none.
    /// </summary>
    public static SparseMatrix Of(SparseMatrix a, double[] diagonal, byte[] component, int[] hubs)
    {
        double[] scale = Array.ConvertAll(diagonal, static entry => entry > 0 ? 1 / Math.Sqrt(entry) : 0);
        foreach (int hub in hubs)
            scale[hub] = 0;

        var strongest = new double[a.Rows];
        var sign = new double[a.Rows];
        for (int i = 0; i < a.Rows; i++)
        {
            double lowest = 0, highest = 0, total = 0;
            var columns = a.ColumnsOf(i);
            var values = a.ValuesOf(i);
            for (int entry = 0; entry < columns.Length; entry++)
            {
                int j = columns[entry];
                double coupling = j != i && component[j] == component[i] ? values[entry] * scale[i] * scale[j] : 0;
                (lowest, highest) = (Math.Min(lowest, coupling), Math.Max(highest, coupling));
                total += j != i ? Math.Abs(values[entry]) : 0;
            }

            // Positive couplings count only in a row that has hardly any negative ones.
            (sign[i], strongest[i]) = -lowest >= Threshold * highest ? (-1, -lowest) : (1, highest);
            if (total < Negligible * diagonal[i] && strongest[i] < Negligible)
                strongest[i] = 0;
        }

        var strong = new SparseRowBuilder(a.Rows, a.Rows);
        for (int i = 0; i < a.Rows; i++)
        {
            var columns = a.ColumnsOf(i);
            var values = a.ValuesOf(i);
            for (int entry = 0; entry < columns.Length && strongest[i] > 0; entry++)
            {
                int j = columns[entry];
                double strength = sign[i] * values[entry] * scale[i] * scale[j];
                if (j != i && component[j] == component[i] && strongest[j] > 0
                    && strength >= Threshold * Math.Min(strongest[i], strongest[j]))
                {
                    strong.Add(j, strength);
                }
            }

            strong.EndRow();
        }

        return strong.Build();
    }
}
