using static ParamMg.Native.CBLAS_DIAG;
using static ParamMg.Native.CBLAS_LAYOUT;
using static ParamMg.Native.CBLAS_SIDE;
using static ParamMg.Native.CBLAS_TRANSPOSE;
using static ParamMg.Native.CBLAS_UPLO;

namespace ParamMg.Dense;

// Householder QR, by the routines that measured fastest on each library.
internal sealed unsafe partial class NativeAlgebra
{
    private const int PanelWidth = 32;
    private const int FewestEntriesForPanels = 8192;

    public void Qr(Matrix a, Matrix r, bool formQ, Workspace workspace)
    {
        int k = DenseChecks.Qr(a, r);
        if (k == 0)
            return;
        if (_wide)
        {
            BlockedQr.Factorise(a, r, formQ, workspace);
            return;
        }

        using var scope = workspace.Enter();
        using var sequential = Library.Sequential();
        var tau = workspace.TakeSpan<double>(k);

        // OpenBLAS has the reference dgeqrf, which is up to six times slower than its dgeqrt. MKL's is the faster.
        if (Kind == Backend.OpenBlas && (long)a.Rows * a.Columns >= FewestEntriesForPanels)
            ReflectByPanels(a, tau, workspace);
        else
            Reflect(a, tau, workspace);
        Triangles.CopyUpper(a, r);
        if (formQ)
            FormQ(a.ColumnRange(0, k), tau, workspace);
    }

    private void Reflect(Matrix a, Span<double> tau, Workspace workspace)
    {
        int info;
        double size;
        fixed (double* pa = a.Span, pt = tau)
        {
            _lapack.dgeqrf(a.Rows, a.Columns, pa, a.Stride, pt, &size, AskForWorkSize, &info);
            fixed (double* work = TakeWork(size, info, "dgeqrf", workspace))
                _lapack.dgeqrf(a.Rows, a.Columns, pa, a.Stride, pt, work, (int)size, &info);
        }

        Check(info, "dgeqrf");
    }

    private void ReflectByPanels(Matrix a, Span<double> tau, Workspace workspace)
    {
        int width = Math.Min(tau.Length, PanelWidth), info;
        var t = workspace.Take(width, tau.Length);
        fixed (double* pa = a.Span, pt = t.Span, work = workspace.Take(width, a.Columns).Span)
            _lapack.dgeqrt(a.Rows, a.Columns, width, pa, a.Stride, pt, width, work, &info);
        Check(info, "dgeqrt");
        for (int j = 0; j < tau.Length; j++)
            tau[j] = t[j % width, j];
    }

    /// <summary>
    /// Turns the reflectors V into Q, in place. Their product is I - V S⁻¹ Vᵀ, where S is the upper triangle of VᵀV
    /// with 1/tau on its diagonal. So Q = I - V (S⁻¹ V₁ᵀ), with V₁ the top square of V, and the bracket is
    /// triangular. These are the flops of dorgqr, but all in level-3 BLAS, which makes them twice as fast.
    /// </summary>
    private void FormQ(Matrix v, Span<double> tau, Workspace workspace)
    {
        int m = v.Rows, k = v.Columns;
        Matrix s = workspace.Take(k, k), bracket = workspace.Take(k, k);
        for (int j = 0; j < k; j++)
        {
            // Where tau is 0 the reflector is the identity, which a zero vector expresses without dividing by 0.
            v.Column(j)[..(tau[j] == 0 ? m : j)].Clear();
            v[j, j] = tau[j] == 0 ? 0 : 1;
        }

        v.RowRange(0, k).TransposeTo(bracket);
        fixed (double* pv = v.Span, ps = s.Span, pb = bracket.Span)
        {
            _blas.cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, k, m, 1, pv, v.Stride, 0, ps, k);
            for (int j = 0; j < k; j++)
                s[j, j] = tau[j] == 0 ? 1 : 1 / tau[j];
            _blas.cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, k, k, 1, ps, k, pb, k);
            _blas.cblas_dtrmm(
                CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, m, k, -1, pb, k, pv, v.Stride);
        }

        for (int j = 0; j < k; j++)
            v[j, j] += 1;
    }
}
