using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace ParamMg.Dense;

/// <summary>The back end that needs nothing native: Math.NET for the SVD and eigenvalues, SIMD for the rest.</summary>
internal sealed class ManagedAlgebra : ILinearAlgebra
{
    public Backend Kind => Backend.Managed;

    public void Multiply(Matrix a, Op opA, Matrix b, Op opB, Matrix c, double alpha = 1, double beta = 0)
    {
        DenseChecks.Product(a, opA, b, opB, c);
        ManagedProduct.Rescale(c, beta);
        ManagedProduct.Accumulate(a, opA, b, opB, c, alpha);
    }

    public void Gram(Matrix a, Op op, Matrix c, double beta = 0)
    {
        Multiply(a, op, a, op == Op.Plain ? Op.Transposed : Op.Plain, c, 1, beta);
        Triangles.MirrorLower(c);
    }

    public bool TryCholesky(Matrix a)
    {
        DenseChecks.Square(a);
        for (int j = 0; j < a.Columns; j++)
        {
            var column = a.Column(j)[j..];
            for (int i = 0; i < j; i++)
                TensorPrimitives.MultiplyAddEstimate(a.Column(i)[j..], -a[j, i], column, column);
            if (column[0] is not (> 0 and < double.PositiveInfinity))
                return false;
            TensorPrimitives.Divide(column, Math.Sqrt(column[0]), column);
        }

        return true;
    }

    public void SolveTriangular(Side side, Matrix lower, Op op, Matrix b)
    {
        DenseChecks.Triangular(side, lower, b);
        if (side == Side.Right)
        {
            SolveFromRight(lower, op, b);
            return;
        }

        for (int j = 0; j < b.Columns; j++)
            Substitute(lower, op, b.Column(j));
    }

    public void Qr(Matrix a, Matrix r, bool formQ, Workspace workspace)
    {
        if (DenseChecks.Qr(a, r) > 0)
            BlockedQr.Factorise(a, r, formQ, workspace);
    }

    public void Svd(Matrix a, Matrix u, Span<double> values, Matrix vt, Workspace workspace)
    {
        int k = DenseChecks.Svd(a, u, values, vt);
        if (k == 0)
            return;

        // Math.NET forms both factors in full, so it sees only square matrices.
        if (a.Rows != a.Columns)
        {
            BlockedQr.Svd(a, u, values, vt, workspace);
            return;
        }

        double[] square = new double[Matrix.CheckedLength(k, k)], s = new double[k];
        double[] left = new double[square.Length], right = new double[square.Length];
        a.CopyTo(new Matrix(square, k, k));
        double scale = Normalise(square);
        Converge("SVD", provider => provider.SingularValueDecomposition(true, square, k, k, s, left, right));
        TensorPrimitives.Multiply<double>(s, scale, values[..k]);
        new Matrix(left, k, k).CopyTo(u);
        new Matrix(right, k, k).CopyTo(vt);
    }

    public void SymmetricEigen(Matrix a, Span<double> values, Workspace workspace)
    {
        DenseChecks.Eigen(a, values);
        int n = a.Rows;
        if (n == 0)
            return;

        double[] entries = new double[Matrix.CheckedLength(n, n)], vectors = new double[entries.Length];
        var found = new Complex[n];
        Triangles.MirrorLower(a);
        a.CopyTo(new Matrix(entries, n, n));
        double scale = Normalise(entries);
        Converge("eigenvalue iteration",
            provider => provider.EigenDecomp(true, n, entries, vectors, found, new double[entries.Length]));
        new Matrix(vectors, n, n).CopyTo(a);
        for (int i = 0; i < n; i++)
            values[i] = found[i].Real * scale;
    }

    /// <summary>Divides by the largest entry and returns it, because Math.NET's thresholds are absolute.</summary>
    private static double Normalise(Span<double> entries)
    {
        double scale = Math.Abs(TensorPrimitives.MaxMagnitude<double>(entries));
        if (scale > 0)
            TensorPrimitives.Divide(entries, scale, entries);
        return scale;
    }

    private static void Converge(string what, Action<ManagedLinearAlgebraProvider> iteration)
    {
        try
        {
            iteration(ManagedLinearAlgebraProvider.Instance);
        }
        catch (NonConvergenceException error)
        {
            throw new BackendException($"The managed {what} did not converge. Try another back end.", error);
        }
    }

    private static void Substitute(Matrix lower, Op op, Span<double> x)
    {
        for (int step = 0; step < x.Length; step++)
        {
            int i = op == Op.Plain ? step : x.Length - 1 - step;
            var below = lower.Column(i)[(i + 1)..];
            var later = x[(i + 1)..];
            if (op == Op.Plain)
                TensorPrimitives.MultiplyAddEstimate(below, -(x[i] /= lower[i, i]), later, later);
            else
                x[i] = (x[i] - TensorPrimitives.Dot<double>(below, later)) / lower[i, i];
        }
    }

    private static void SolveFromRight(Matrix lower, Op op, Matrix b)
    {
        int n = b.Columns;
        for (int step = 0; step < n; step++)
        {
            int j = op == Op.Plain ? n - 1 - step : step;
            var column = b.Column(j);
            var (first, end) = op == Op.Plain ? (j + 1, n) : (0, j);
            for (int i = first; i < end; i++)
            {
                double entry = op == Op.Plain ? lower[i, j] : lower[j, i];
                TensorPrimitives.MultiplyAddEstimate(b.Column(i), -entry, column, column);
            }

            TensorPrimitives.Divide(column, lower[j, j], column);
        }
    }
}
