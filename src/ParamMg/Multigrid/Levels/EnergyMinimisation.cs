using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>
/// Smooths a tentative prolongation as Mandel, Brezina and Vaněk proposed: CG lowers the energy of its columns,
/// trace(Pᵀ A P), among the matrices on a pattern that reproduce the modes. The first step is a Jacobi step.
/// </summary>
internal sealed unsafe class EnergyMinimisation(
    SparseMatrix a, double[] diagonal, TentativeProlongation tentative, ProlongationPattern pattern,
    Workspace workspace)
{
    // What is left of the gradient below this share of the energy is rounding, and no direction to follow.
    private const double Rounding = 1e-20;

    private readonly int _width = tentative.Coarse.Width;
    private readonly int _length = checked(pattern.AggregateOfEntry.Length * tentative.Coarse.Width);

    private double WorkOfRow => RangeLoop.WorkOfEntry * _length / a.Rows;

    public AggregateTransfer Run(int steps)
    {
        double[] weights = Fresh(), gradient = Fresh(), direction = Fresh(), product = Fresh();

        // A sum over the rows is taken afterwards and in order, so that it does not depend on the threads.
        var ofRow = new double[a.Rows];
        ForEachRow(row =>
        {
            RowOf(weights, row).Clear();
            RowOf(direction, row).Clear();
            if (tentative.AggregateOfRow[row] != Aggregates.None)
                tentative.Weights.AsSpan(row * _width, _width).CopyTo(RowOf(weights, row));
        });

        Multiply(weights, gradient);
        for (double step = 0, lastSquare = 1; step < steps; step++)
        {
            ForEachRow(row => ofRow[row] = TensorPrimitives.SumOfSquares<double>(RowOf(gradient, row)) / diagonal[row]);
            double square = ofRow.Sum(), beta = square / lastSquare;
            if (!(square > Rounding * tentative.FirstColumn[^1]))
                break;

            ForEachRow(row => Combine(beta, RowOf(direction, row), -1 / diagonal[row], RowOf(gradient, row)));
            Multiply(direction, product);
            ForEachRow(row => ofRow[row] = TensorPrimitives.Dot<double>(RowOf(direction, row), RowOf(product, row)));
            double energy = ofRow.Sum();
            if (!(energy > 0))
                break;
            ForEachRow(row =>
            {
                Combine(1, RowOf(weights, row), square / energy, RowOf(direction, row));
                Combine(1, RowOf(gradient, row), square / energy, RowOf(product, row));
            });
            lastSquare = square;
        }

        tentative.Normalise(pattern.AggregateOfEntry, weights);
        return new AggregateTransfer(
            pattern.RowStarts, pattern.AggregateOfEntry, new Scalars(weights, _length), _width, tentative.FirstColumn);
    }

    /// <summary>y = beta y + alpha x, on rows too short for the library's routines.</summary>
    private static void Combine(double beta, Span<double> y, double alpha, ReadOnlySpan<double> x)
    {
        for (int i = 0; i < y.Length; i++)
            y[i] = (beta * y[i]) + (alpha * x[i]);
    }

    private double[] Fresh() => AlignedMemory.Fresh<double>(_length);

    private Span<double> RowOf(Span<double> matrix, int row) =>
        matrix[(pattern.RowStarts[row] * _width)..(pattern.RowStarts[row + 1] * _width)];

    private void ForEachRow(Action<int> body) =>
        workspace.ForRanges(a.Rows, WorkOfRow, body, static (body, first, count, _) =>
        {
            for (int row = first; row < first + count; row++)
                body(row);
        });

    /// <summary>y = A x on the pattern, projected so that adding it to P leaves the modes as they are.</summary>
    private void Multiply(double[] x, double[] y) => workspace.ForRanges(
        a.Rows, WorkOfRow * a.NonZeros / a.Rows, (self: this, x, y),
        static (job, first, count, own) => job.self.Multiply(job.x, job.y, first, first + count, own));

    private void Multiply(double[] x, double[] y, int firstRow, int endRow, Workspace own)
    {
        // Entries outside the row's pattern go to a spare pack at its start, which is cheaper than a test.
        nint width = _width;
        var placeOfAggregate = own.TakeSpan<int>(tentative.Coarse.Nodes);
        placeOfAggregate.Clear();
        double* room = stackalloc double[2 * _width];
        fixed (double* from = x, sums = own.TakeSpan<double>((placeOfAggregate.Length + 1) * _width))
        fixed (int* starts = pattern.RowStarts, aggregates = pattern.AggregateOfEntry, places = placeOfAggregate)
        {
            for (int row = firstRow; row < endRow; row++)
            {
                int first = starts[row], count = starts[row + 1] - first;
                var target = RowOf(y, row);
                if (count <= 1)
                {
                    // The modes alone fix such a row.
                    target.Clear();
                    continue;
                }

                for (int entry = 0; entry < count; entry++)
                    places[aggregates[first + entry]] = (entry + 1) * _width;
                new Span<double>(sums, (count + 1) * _width).Clear();
                Accumulate(row, starts, aggregates, places, from, sums, width);
                pattern.Project(row, sums + width, room);
                new Span<double>(sums + width, target.Length).CopyTo(target);
                for (int entry = 0; entry < count; entry++)
                    places[aggregates[first + entry]] = 0;
            }
        }
    }

    private void Accumulate(int row, int* starts, int* aggregates, int* places, double* x, double* sums, nint width)
    {
        var columns = a.ColumnsOf(row);
        var values = a.ValuesOf(row)[..columns.Length];
        for (int k = 0; k < columns.Length; k++)
        {
            double value = values[k];
            for (nint entry = starts[columns[k]], end = starts[columns[k] + 1]; entry < end; entry++)
                Packs.Add(sums + places[aggregates[entry]], value, x + (entry * width), width);
        }
    }
}
