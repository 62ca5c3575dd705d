using System.Runtime.Intrinsics.X86;
using ParamMg.Dense.Wide;
using ParamMg.Native;
using static ParamMg.Native.CBLAS_DIAG;
using static ParamMg.Native.CBLAS_LAYOUT;
using static ParamMg.Native.CBLAS_SIDE;
using static ParamMg.Native.CBLAS_TRANSPOSE;
using static ParamMg.Native.CBLAS_UPLO;

namespace ParamMg.Dense;

/// <summary>The MKL and OpenBLAS back ends: products and triangular solves, by BLAS.</summary>
internal sealed unsafe partial class NativeAlgebra(Backend kind, BlasLibrary library) : ILinearAlgebra
{
    private readonly Cblas _blas = library.Blas;

    // MKL keeps its AVX-512 kernels for Intel's processors, where they are the faster. On others ours take over.
    private readonly bool _wide = kind == Backend.Mkl && !IsIntel && TileKernels.AreAvailable;

    public Backend Kind { get; } = kind;

    public BlasLibrary Library { get; } = library;

    // The vendor's name begins with "Genu".
    private static bool IsIntel => X86Base.IsSupported && X86Base.CpuId(0, 0).Ebx == 0x756E6547;

    public void Multiply(Matrix a, Op opA, Matrix b, Op opB, Matrix c, double alpha = 1, double beta = 0)
    {
        int inner = DenseChecks.Product(a, opA, b, opB, c);
        if (c.IsEmpty || inner == 0)
        {
            ManagedProduct.Rescale(c, beta);
            return;
        }

        if (_wide && c.Rows > 1 && c.Columns > 1)
        {
            WideProduct.Multiply(a, opA, b, opB, c, alpha, beta);
            return;
        }

        using var sequential = Library.Sequential();
        fixed (double* pa = a.Span, pb = b.Span, pc = c.Span)
        {
            if (c.Columns == 1)
            {
                _blas.cblas_dgemv(CblasColMajor, Flag(opA), a.Rows, a.Columns,
                    alpha, pa, a.Stride, pb, opB == Op.Plain ? 1 : b.Stride, beta, pc, 1);
            }
            else
            {
                _blas.cblas_dgemm(CblasColMajor, Flag(opA), Flag(opB), c.Rows, c.Columns, inner,
                    alpha, pa, a.Stride, pb, b.Stride, beta, pc, c.Stride);
            }
        }
    }

    public void MultiplySymmetric(Matrix a, Matrix b, Matrix c)
    {
        DenseChecks.Square(c);
        if (!_wide || DenseChecks.Product(a, Op.Plain, b, Op.Plain, c) == 0 || c.IsEmpty)
        {
            Triangles.MultiplyByPanels(this, a, b, c);
            return;
        }

        WideProduct.MultiplyLower(a, Op.Plain, b, Op.Plain, c, 1, 0);
        Triangles.MirrorLower(c);
    }

    public void Gram(Matrix a, Op op, Matrix c, double beta = 0)
    {
        int inner = DenseChecks.Product(a, op, a, op == Op.Plain ? Op.Transposed : Op.Plain, c);
        if (a.IsEmpty)
        {
            ManagedProduct.Rescale(c, beta);
            return;
        }

        if (_wide)
        {
            WideProduct.MultiplyLower(a, op, a, op == Op.Plain ? Op.Transposed : Op.Plain, c, 1, beta);
            Triangles.MirrorLower(c);
            return;
        }

        using var sequential = Library.Sequential();
        fixed (double* pa = a.Span, pc = c.Span)
            _blas.cblas_dsyrk(CblasColMajor, CblasUpper, Flag(op), c.Rows, inner, 1, pa, a.Stride, beta, pc, c.Stride);
        Triangles.MirrorUpper(c);
    }

    public void SolveTriangular(Side side, Matrix lower, Op op, Matrix b)
    {
        DenseChecks.Triangular(side, lower, b);
        if (b.IsEmpty)
            return;

        if (_wide)
        {
            WideTriangles.Solve(side, lower, op, b);
            return;
        }

        using var sequential = Library.Sequential();
        fixed (double* pl = lower.Span, pb = b.Span)
        {
            if (side == Side.Left && b.Columns == 1)
            {
                _blas.cblas_dtrsv(CblasColMajor, CblasLower, Flag(op), CblasNonUnit, b.Rows, pl, lower.Stride, pb, 1);
            }
            else
            {
                _blas.cblas_dtrsm(CblasColMajor, side == Side.Left ? CblasLeft : CblasRight, CblasLower, Flag(op),
                    CblasNonUnit, b.Rows, b.Columns, 1, pl, lower.Stride, pb, b.Stride);
            }
        }
    }

    private static CBLAS_TRANSPOSE Flag(Op op) => op == Op.Plain ? CblasNoTrans : CblasTrans;
}
