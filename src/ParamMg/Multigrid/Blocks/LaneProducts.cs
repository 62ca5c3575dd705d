using System.Runtime.CompilerServices;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// Products with A on a range of rows. They are always summed in double precision, since the entries of a row cancel
/// by about the condition number.
/// </summary>
internal static unsafe class LaneProducts
{
    /// <summary>product = A d. Returns ⟨d, A d⟩ and ⟨d, r⟩.</summary>
    public static (DoubleLanes Energy, DoubleLanes Slope) Apply<T>(
        LaneMatrix<DoubleLanes> a, RowRange rows, ReadOnlySpan<T> d, ReadOnlySpan<T> r, Span<T> product)
        where T : unmanaged, IBlockLanes<T>
    {
        DoubleLanes energy = default, slope = default;
        fixed (int* stencilOf = a.Layout.Matrix.StencilOfRow, offsets = a.Layout.Matrix.Stencils.Offsets)
        fixed (double* scalars = a.Layout.Matrix.Stencils.Values)
        fixed (DoubleLanes* lanes = a.Values)
        fixed (T* direction = d, residual = r, result = product)
        fixed (StencilPlace* places = a.Layout.Places)
        {
            for (nint row = rows.First; row < rows.End; row++)
            {
                DoubleLanes sum = Row(places[stencilOf[row]], offsets, lanes, scalars, direction + row), here = direction[row].Widen();
                result[row] = T.Narrow(sum);
                energy = DoubleLanes.MultiplyAdd(here, sum, energy);
                slope = DoubleLanes.MultiplyAdd(here, residual[row].Widen(), slope);
            }
        }

        return (energy, slope);
    }

    /// <summary>
    /// r = scale (f − A x), where f holds just these rows. Returns the squared norms of f − A x and of f.
    /// </summary>
    public static (DoubleLanes Residual, DoubleLanes Load) Residual<T>(
        LaneMatrix<DoubleLanes> a, RowRange rows, ReadOnlySpan<DoubleLanes> f, ReadOnlySpan<DoubleLanes> x, DoubleLanes scale, Span<T> r)
        where T : unmanaged, IBlockLanes<T>
    {
        DoubleLanes residualSquares = default, loadSquares = default;
        fixed (int* stencilOf = a.Layout.Matrix.StencilOfRow, offsets = a.Layout.Matrix.Stencils.Offsets)
        fixed (double* scalars = a.Layout.Matrix.Stencils.Values)
        fixed (DoubleLanes* lanes = a.Values, load = f[..rows.Count], iterate = x)
        fixed (T* result = r)
        fixed (StencilPlace* places = a.Layout.Places)
        {
            for (nint row = rows.First; row < rows.End; row++)
            {
                DoubleLanes here = load[row - rows.First];
                DoubleLanes defect = here - Row(places[stencilOf[row]], offsets, lanes, scalars, iterate + row);
                result[row] = T.Narrow(defect * scale);
                residualSquares = DoubleLanes.MultiplyAdd(defect, defect, residualSquares);
                loadSquares = DoubleLanes.MultiplyAdd(here, here, loadSquares);
            }
        }

        return (residualSquares, loadSquares);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static DoubleLanes Row<T>(StencilPlace place, int* offsets, DoubleLanes* lanes, double* scalars, T* x)
        where T : unmanaged, IBlockLanes<T>
    {
        DoubleLanes sum = default;
        offsets += place.FirstOffset;
        if (place.FirstValue >= 0)
        {
            lanes += place.FirstValue;
            for (nint entry = 0; entry < place.Entries; entry++)
                sum = DoubleLanes.MultiplyAdd(lanes[entry], x[offsets[entry]].Widen(), sum);
        }
        else
        {
            scalars += ~place.FirstValue;
            for (nint entry = 0; entry < place.Entries; entry++)
                sum = DoubleLanes.MultiplyAdd(DoubleLanes.Broadcast(scalars[entry]), x[offsets[entry]].Widen(), sum);
        }

        return sum;
    }
}
