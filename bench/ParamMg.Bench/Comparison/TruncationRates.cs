using ParamMg.Bench.Micro;
using ParamMg.Dense;

namespace ParamMg.Bench.Comparison;

/// <summary>Truncation's rate of arithmetic beside that of a large matrix product, on each back end.</summary>
internal static class TruncationRates
{
    private const int Order = 600;

    public static void Print()
    {
        Table.Start("Truncation on one thread", "Back end", "Kernel", "Time", "Rate", "Of dgemm");
        foreach (var backend in MicroBenchmarks.AvailableBackends)
        {
            var algebra = Backends.Get(backend);
            Matrix a = Matrix.Allocate(Order, Order), c = Matrix.Allocate(Order, Order);
            a.Span.Fill(1);
            double peak = 2 * Math.Pow(Order, 3) / KernelRates.Fastest(
                () => algebra.Multiply(a, Op.Plain, a, Op.Plain, c));

            var counter = new FlopCounter(algebra);
            var work = new TruncationBenchmarks();
            work.Prepare(counter);
            Row("Sum, by Gram matrices", work.SumByGram);
            Row("Sum, by QR and SVD", work.SumByQrAndSvd);
            Row("Hadamard product, by a sketch", work.ProductBySketch);

            void Row(string name, Func<double> truncate)
            {
                double seconds = KernelRates.Fastest(() => truncate());
                counter.Flops = 0;
                truncate();
                double rate = counter.Flops / seconds;
                Table.Row(
                    Backends.Name(backend), name, $"{1e3 * seconds:0.0} ms", $"{rate / 1e9:0.0} Gflop/s",
                    $"{100 * rate / peak:0}%");
            }
        }
    }

    /// <summary>
    /// Adds up the textbook counts of the products and QR factorisations. The other calls count as nothing.
    /// </summary>
    private sealed class FlopCounter(ILinearAlgebra inner) : ILinearAlgebra
    {
        public double Flops { get; set; }

        public Backend Kind => inner.Kind;

        public void Multiply(Matrix a, Op opA, Matrix b, Op opB, Matrix c, double alpha = 1, double beta = 0)
        {
            Flops += 2.0 * a.Rows * a.Columns * c.Columns;
            inner.Multiply(a, opA, b, opB, c, alpha, beta);
        }

        public void Gram(Matrix a, Op op, Matrix c, double beta = 0)
        {
            Flops += (double)a.Rows * a.Columns * c.Columns;
            inner.Gram(a, op, c, beta);
        }

        public void Qr(Matrix a, Matrix r, bool formQ, Workspace workspace)
        {
            double k = r.Rows, square = k * k;
            Flops +=
                (2 * square * (Math.Max(a.Rows, a.Columns) - (k / 3))) + (formQ ? 2 * square * (a.Rows - (k / 3)) : 0);
            inner.Qr(a, r, formQ, workspace);
        }

        public bool TryCholesky(Matrix a) => inner.TryCholesky(a);

        public void SolveTriangular(Side side, Matrix lower, Op op, Matrix b) =>
            inner.SolveTriangular(side, lower, op, b);

        public void Svd(Matrix a, Matrix u, Span<double> values, Matrix vt, Workspace workspace) =>
            inner.Svd(a, u, values, vt, workspace);

        public void SymmetricEigen(Matrix a, Span<double> values, Workspace workspace) =>
            inner.SymmetricEigen(a, values, workspace);
    }
}
