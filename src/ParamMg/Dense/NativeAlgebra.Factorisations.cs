using ParamMg.Dense.Wide;
using ParamMg.Native;

namespace ParamMg.Dense;

// The Cholesky, singular value and eigenvalue factorisations, by LAPACK.
internal sealed unsafe partial class NativeAlgebra
{
    private const byte Lower = (byte)'L';
    private const byte Thin = (byte)'S';
    private const byte Vectors = (byte)'V';
    private const int AskForWorkSize = -1;

    // From this ratio of its sides on, a matrix is made square before its SVD, as LAPACK would make it.
    private const double OblongForQr = 1.6;

    private readonly Lapack _lapack = library.Lapack;

    public bool TryCholesky(Matrix a)
    {
        DenseChecks.Square(a);
        if (a.IsEmpty)
            return true;
        if (_wide && a.Rows >= WideTriangles.LeastOrder)
            return WideTriangles.TryCholesky(a);
        if (SmallCholesky.Suits(a))
            return SmallCholesky.TryFactor(a);

        int info;
        using var sequential = Library.Sequential();
        fixed (double* pa = a.Span)
            _lapack.dpotrf(Lower, a.Rows, pa, a.Stride, &info);
        if (info > 0)
            return false;
        Check(info, "dpotrf");

        // A NaN or infinity anywhere in the triangle reaches the diagonal of its row.
        for (int j = 0; j < a.Rows; j++)
        {
            if (!double.IsFinite(a[j, j]))
                return false;
        }

        return true;
    }

    public void Svd(Matrix a, Matrix u, Span<double> values, Matrix vt, Workspace workspace)
    {
        int k = DenseChecks.Svd(a, u, values, vt);
        if (k == 0)
            return;
        if (_wide && Math.Max(a.Rows, a.Columns) >= OblongForQr * k)
        {
            BlockedQr.Svd(a, u, values, vt, workspace);
            return;
        }

        using var sequential = Library.Sequential();
        using (workspace.Enter())
        {
            // Divide and conquer is twice as fast, but on rare matrices it does not converge or returns NaN.
            int info = DivideAndConquerSvd(workspace.TakeCopy(a), u, values, vt, workspace);
            Check(Math.Min(info, 0), "dgesdd");
            if (info == 0 && u.IsFinite() && vt.IsFinite())
                return;
        }

        using (workspace.Enter())
            QrIterationSvd(a, u, values, vt, workspace);
    }

    public void SymmetricEigen(Matrix a, Span<double> values, Workspace workspace)
    {
        DenseChecks.Eigen(a, values);
        if (a.IsEmpty)
            return;

        using var scope = workspace.Enter();
        using var sequential = Library.Sequential();
        fixed (double* pa = a.Span, w = values)
        {
            double size;
            int integers, info;
            _lapack.dsyevd(
                Vectors, Lower, a.Rows, pa, a.Stride, w, &size, AskForWorkSize, &integers, AskForWorkSize, &info);
            fixed (double* work = TakeWork(size, info, "dsyevd", workspace))
            fixed (int* iwork = workspace.TakeSpan<int>(integers))
                _lapack.dsyevd(Vectors, Lower, a.Rows, pa, a.Stride, w, work, (int)size, iwork, integers, &info);
            Check(info, "dsyevd");
        }
    }

    private int DivideAndConquerSvd(Matrix a, Matrix u, Span<double> values, Matrix vt, Workspace workspace)
    {
        int m = a.Rows, n = a.Columns, info;
        double size;
        fixed (double* pa = a.Span, pu = u.Span, s = values, pv = vt.Span)
        fixed (int* iwork = workspace.TakeSpan<int>(8 * u.Columns))
        {
            _lapack.dgesdd(
                Thin, m, n, pa, a.Stride, s, pu, u.Stride, pv, vt.Stride, &size, AskForWorkSize, iwork, &info);
            fixed (double* work = TakeWork(size, info, "dgesdd", workspace))
                _lapack.dgesdd(Thin, m, n, pa, a.Stride, s, pu, u.Stride, pv, vt.Stride, work, (int)size, iwork, &info);
        }

        return info;
    }

    /// <summary>The slower SVD, which takes over where the fast one fails.</summary>
    internal void QrIterationSvd(Matrix a, Matrix u, Span<double> values, Matrix vt, Workspace workspace)
    {
        int m = a.Rows, n = a.Columns, info;
        double size;
        fixed (double* pa = a.Span, pu = u.Span, s = values, pv = vt.Span)
        {
            _lapack.dgesvd(
                Thin, Thin, m, n, pa, a.Stride, s, pu, u.Stride, pv, vt.Stride, &size, AskForWorkSize, &info);
            fixed (double* work = TakeWork(size, info, "dgesvd", workspace))
                _lapack.dgesvd(Thin, Thin, m, n, pa, a.Stride, s, pu, u.Stride, pv, vt.Stride, work, (int)size, &info);
        }

        Check(info, "dgesvd");
    }

    private Span<double> TakeWork(double size, int queryInfo, string routine, Workspace workspace)
    {
        Check(queryInfo, routine);
        return workspace.TakeSpan<double>(checked((int)size));
    }

    private void Check(int info, string routine)
    {
        if (info != 0)
            throw Failure(info, routine);
    }

    private BackendException Failure(int info, string routine) => new(FormattableString.Invariant(
        $"{routine} of the {Backends.Name(Kind)} back end failed with info = {info}. Try another back end."));
}
