using System.Runtime.InteropServices;
using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>
/// The prolongation P from a coarse level to the next finer one, and the restriction R, a multiple of Pᵀ.
/// </summary>
internal abstract class Transfer
{
    public abstract int FineSize { get; }

    public abstract int CoarseSize { get; }

    /// <summary>R = RestrictionScale Pᵀ.</summary>
    public virtual double RestrictionScale => 1;

    /// <summary>The kernels take ranges of fine rows that begin and end at multiples of this.</summary>
    public virtual int RowsInLine => 1;

    /// <summary>No two fine rows that share a coarse unknown lie further apart than this.</summary>
    public abstract int Reach { get; }

    /// <summary>fine += the rows of P coarse that start at firstRow.</summary>
    public abstract void AddProlonged<T>(ReadOnlySpan<T> coarse, int firstRow, Span<T> fine)
        where T : unmanaged, ILanes<T>;

    /// <summary>coarse += R times the fine rows that start at firstRow.</summary>
    public abstract void AddRestricted<T>(ReadOnlySpan<T> fine, int firstRow, Span<T> coarse)
        where T : unmanaged, ILanes<T>;

    /// <summary>R Aₜ P for each term.</summary>
    public abstract AffineMatrix Coarsen(AffineMatrix fine, Workspace workspace);

    /// <summary>fine = P coarse.</summary>
    public void Prolong(Matrix coarse, Matrix fine, Workspace workspace) =>
        workspace.For(fine.Columns, (transfer: this, coarse, fine), static (job, j, _) =>
        {
            job.fine.Column(j).Clear();
            job.transfer.AddProlonged<OneLane>(AsLanes(job.coarse, j), 0, AsLanes(job.fine, j));
        });

    /// <summary>coarse = R fine.</summary>
    public void Restrict(Matrix fine, Matrix coarse, Workspace workspace) =>
        workspace.For(fine.Columns, (transfer: this, coarse, fine), static (job, j, _) =>
        {
            job.coarse.Column(j).Clear();
            job.transfer.AddRestricted<OneLane>(AsLanes(job.fine, j), 0, AsLanes(job.coarse, j));
        });

    /// <summary>The kernels run without bounds checks, so their arguments are checked once, here.</summary>
    protected void CheckRange(int coarseLength, int firstRow, int rows)
    {
        if (coarseLength != CoarseSize || firstRow < 0 || firstRow + rows > FineSize
            || firstRow % RowsInLine != 0 || rows % RowsInLine != 0)
        {
            throw new ArgumentException("The vectors do not belong to this transfer's levels.");
        }
    }

    private static Span<OneLane> AsLanes(Matrix matrix, int column) =>
        MemoryMarshal.Cast<double, OneLane>(matrix.Column(column));
}
