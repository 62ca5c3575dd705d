using System.Numerics.Tensors;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>
/// Vaněk, Mandel and Brezina's smoothed aggregation. It is built from A at one central point, level after level, and
/// its prolongations then serve every p.
/// </summary>
internal sealed class SmoothedAggregation(double[] centre)
{
    private const int PowerSteps = 8;

    // A vector that the smoother hardly damps, which the coarse levels must represent exactly.
    private double[]? _smoothVector;
    private byte[]? _component;

    /// <summary>The transfer below this level. Levels must come in order, the finest first.</summary>
    public Transfer Coarsen(AffineMatrix level)
    {
        var a = level.At(centre);
        var diagonal = new double[a.Rows];
        for (int i = 0; i < a.Rows; i++)
            diagonal[i] = Math.Abs(a[i, i]);

        var component = _component ?? VectorComponents.Of(a);
        double[] smooth = _smoothVector ?? [.. Enumerable.Repeat(1.0, a.Rows)];
        int[] hubs = StrongGraph.Hubs(a);
        var strong = StrongGraph.Of(a, diagonal, component, hubs);
        var aggregates = Aggregates.Of(strong, hubs);

        _smoothVector = new double[aggregates.Count];
        _component = new byte[aggregates.Count];
        for (int i = 0; i < a.Rows; i++)
        {
            if (aggregates.OfRow[i] is not Aggregates.None and int aggregate)
            {
                _smoothVector[aggregate] += smooth[i] * smooth[i];
                _component[aggregate] = component[i];
            }
        }

        TensorPrimitives.Sqrt(_smoothVector, _smoothVector);
        var jacobi = FilteredJacobi(a, diagonal, strong, component, smooth);
        return new SparseTransfer(Smooth(jacobi, aggregates, smooth, _smoothVector));
    }

    /// <summary>
    /// D⁻¹A with only its strong couplings, which keeps the coarse levels sparse. The weak ones go to the diagonal,
    /// so that the action on the smooth vector stays the same.
    /// </summary>
    private static SparseMatrix FilteredJacobi(
        SparseMatrix a, double[] diagonal, SparseMatrix strong, byte[] component, double[] smooth)
    {
        var jacobi = new SparseRowBuilder(a.Rows, a.Rows);
        for (int i = 0; i < a.Rows; i++)
        {
            var columns = a.ColumnsOf(i);
            var values = a.ValuesOf(i);
            var kept = strong.ColumnsOf(i);
            double lumped = 0;
            for (int entry = 0; entry < columns.Length; entry++)
            {
                if (component[columns[entry]] == component[i] && !kept.Contains(columns[entry]))
                    lumped += values[entry] * smooth[columns[entry]] / smooth[i];
            }

            double scale = 1 / Math.Max(lumped, Math.Max(diagonal[i] / 4, double.Epsilon));
            for (int entry = 0; entry < columns.Length && !kept.IsEmpty; entry++)
            {
                if (columns[entry] == i || kept.Contains(columns[entry]))
                    jacobi.Add(columns[entry], scale * (columns[entry] == i ? lumped : values[entry]));
            }

            jacobi.EndRow();
        }

        return jacobi.Build();
    }

    /// <summary>P = (I − ω D⁻¹A) P₀, where P₀ holds the smooth vector cut up by aggregates.</summary>
    private static SparseMatrix Smooth(SparseMatrix jacobi, Aggregates aggregates, double[] smooth, double[] norms)
    {
        double omega = 4 / (3 * SpectralRadius(jacobi));
        var prolongation = new SparseRowBuilder(jacobi.Rows, aggregates.Count);
        var row = new RowAccumulator(aggregates.Count);
        void Add(int j, double factor)
        {
            if (aggregates.OfRow[j] is not Aggregates.None and int aggregate)
                row.At(aggregate)[0] += factor * smooth[j] / norms[aggregate];
        }

        for (int i = 0; i < jacobi.Rows; i++)
        {
            row.Start(1);
            Add(i, 1);
            var columns = jacobi.ColumnsOf(i);
            var values = jacobi.ValuesOf(i);
            for (int entry = 0; entry < columns.Length; entry++)
                Add(columns[entry], -omega * values[entry]);
            foreach (int column in row.Sort())
                prolongation.Add(column, row.ValuesOf(column)[0]);
            prolongation.EndRow();
        }

        return prolongation.Build();
    }

    private static double SpectralRadius(SparseMatrix jacobi)
    {
        var random = new Random(0);
        double[] x = new double[jacobi.Rows], y = new double[jacobi.Rows];
        for (int i = 0; i < x.Length; i++)
            x[i] = random.NextDouble() - 0.5;

        for (int step = 0; step < PowerSteps; step++, (x, y) = (y, x))
            jacobi.Multiply(x, y);

        // The power method approaches from below. The floor keeps ω under 1, so that no column of P vanishes.
        double radius = 1.1 * TensorPrimitives.Norm<double>(x) / TensorPrimitives.Norm<double>(y);
        return radius > 1.5 ? radius : 1.5;
    }
}
