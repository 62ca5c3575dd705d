using ParamMg.Native;
using static ParamMg.Native.CBLAS_DIAG;
using static ParamMg.Native.CBLAS_LAYOUT;
using static ParamMg.Native.CBLAS_SIDE;
using static ParamMg.Native.CBLAS_TRANSPOSE;
using static ParamMg.Native.CBLAS_UPLO;

namespace ParamMg.Dense;

// The factorisations, by LAPACK.
internal sealed unsafe partial class NativeAlgebra
{
    private const byte Lower = (byte)'L';
    private const byte Thin = (byte)'S';
    private const byte Vectors = (byte)'V';
    private const int AskForWorkSize = -1;

    private readonly Lapack _lapack = library.Lapack;

    public bool TryCholesky(Matrix a)
    {
        DenseChecks.Square(a);
        if (a.IsEmpty)
            return true;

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

    public void Qr(Matrix a, Matrix r, bool formQ, Workspace workspace)
    {
        if (DenseChecks.Qr(a, r) == 0)
            return;

        using var scope = workspace.Enter();
        using var sequential = Library.Sequential();
        if (a.Rows >= 4L * a.Columns)
            RecursiveQr(a, r, formQ, workspace);
        else
            BlockedQr(a, r, formQ, workspace);
    }

    public void Svd(Matrix a, Matrix u, Span<double> values, Matrix vt, Workspace workspace)
    {
        if (DenseChecks.Svd(a, u, values, vt) == 0)
            return;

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

    /// <summary>QR of a tall matrix, with nearly all the work in matrix products.</summary>
    private void RecursiveQr(Matrix a, Matrix r, bool formQ, Workspace workspace)
    {
        int n = a.Columns, block = formQ ? n : Math.Min(n, 32), info;
        var t = workspace.TakeZeros(block, n);
        fixed (double* v = a.Span, pt = t.Span, work = workspace.Take(block, n).Span)
        {
            _lapack.dgeqrt(a.Rows, n, block, v, a.Stride, pt, block, work, &info);
            Check(info, "dgeqrt");
            Triangles.CopyUpper(a, r);
            if (!formQ)
                return;

            // The reflectors make I - V T Vᵀ, so Q = I - V (T V₁ᵀ) with the top square V₁ of V. That bracket is
            // triangular, so Q takes V's place at half the work of dorgqr.
            _blas.cblas_dtrmm(
                CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasUnit, n, n, 1, v, a.Stride, pt, n);
            for (int j = 0; j < n; j++)
            {
                a.Column(j)[..j].Clear();
                a[j, j] = 1;
            }

            _blas.cblas_dtrmm(
                CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, a.Rows, n, -1, pt, n, v, a.Stride);
            for (int j = 0; j < n; j++)
                a[j, j] += 1;
        }
    }

    private void BlockedQr(Matrix a, Matrix r, bool formQ, Workspace workspace)
    {
        int k = r.Rows, info;
        double size;
        fixed (double* pa = a.Span, tau = workspace.TakeSpan<double>(k))
        {
            _lapack.dgeqrf(a.Rows, a.Columns, pa, a.Stride, tau, &size, AskForWorkSize, &info);
            fixed (double* work = TakeWork(size, info, "dgeqrf", workspace))
                _lapack.dgeqrf(a.Rows, a.Columns, pa, a.Stride, tau, work, (int)size, &info);
            Check(info, "dgeqrf");
            Triangles.CopyUpper(a, r);
            if (!formQ)
                return;

            _lapack.dorgqr(a.Rows, k, k, pa, a.Stride, tau, &size, AskForWorkSize, &info);
            fixed (double* work = TakeWork(size, info, "dorgqr", workspace))
                _lapack.dorgqr(a.Rows, k, k, pa, a.Stride, tau, work, (int)size, &info);
            Check(info, "dorgqr");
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

    private void QrIterationSvd(Matrix a, Matrix u, Span<double> values, Matrix vt, Workspace workspace)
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
