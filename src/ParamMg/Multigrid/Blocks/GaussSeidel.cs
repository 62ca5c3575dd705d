using System.Runtime.CompilerServices;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// Gauss–Seidel sweeps and defects on a range of rows. The lanes are independent, so the plain sequential sweep is
/// already SIMD. It converges for every definite matrix, with no damping to choose.
/// </summary>
internal static unsafe class GaussSeidel
{
    /// <summary>What is known about u, which lets a kernel skip half of each stencil.</summary>
    internal interface IStart
    {
        static abstract bool FromZero { get; }
    }

    /// <summary>u was zero before the forward sweep.</summary>
    internal readonly struct Zero : IStart
    {
        public static bool FromZero => true;
    }

    /// <summary>Nothing is known about u.</summary>
    internal readonly struct Any : IStart
    {
        public static bool FromZero => false;
    }

    public static void Forward<T, TStart>(LaneMatrix<T> a, RowRange rows, ReadOnlySpan<T> f, Span<T> u)
        where T : unmanaged, IBlockLanes<T>
        where TStart : struct, IStart
    {
        fixed (int* stencilOf = a.Layout.Matrix.StencilOfRow, allOffsets = a.Layout.Matrix.Stencils.Offsets)
        fixed (double* scalars = a.Layout.Matrix.Stencils.Values)
        fixed (T* lanes = a.Values, inverse = a.InverseDiagonal, load = f, x = u)
        fixed (StencilPlace* places = a.Layout.Places)
        {
            for (nint row = rows.First; row < rows.End; row++)
            {
                var place = places[stencilOf[row]];
                int* offsets = allOffsets + place.FirstOffset;
                T sum = load[row];
                if (!TStart.FromZero)
                    sum = Subtract(sum, place.FirstValue, offsets, place.Entries - 1, place.Diagonal, -1, lanes, scalars, x + row);
                sum = Subtract(sum, place.FirstValue, offsets, 0, place.Diagonal, 1, lanes, scalars, x + row);
                x[row] = sum * inverse[stencilOf[row]];
            }
        }
    }

    public static void Backward<T>(LaneMatrix<T> a, RowRange rows, ReadOnlySpan<T> f, Span<T> u)
        where T : unmanaged, IBlockLanes<T>
    {
        fixed (int* stencilOf = a.Layout.Matrix.StencilOfRow, allOffsets = a.Layout.Matrix.Stencils.Offsets)
        fixed (double* scalars = a.Layout.Matrix.Stencils.Values)
        fixed (T* lanes = a.Values, inverse = a.InverseDiagonal, load = f, x = u)
        fixed (StencilPlace* places = a.Layout.Places)
        {
            for (nint row = rows.End - 1; row >= rows.First; row--)
            {
                var place = places[stencilOf[row]];
                int* offsets = allOffsets + place.FirstOffset;
                T sum = Subtract(load[row], place.FirstValue, offsets, 0, place.Diagonal, 1, lanes, scalars, x + row);
                sum = Subtract(sum, place.FirstValue, offsets, place.Entries - 1, place.Diagonal, -1, lanes, scalars, x + row);
                x[row] = sum * inverse[stencilOf[row]];
            }
        }
    }

    /// <summary>defect = f − A u on these rows. After a forward sweep from zero that is just −U u.</summary>
    public static void Defect<T, TStart>(LaneMatrix<T> a, RowRange rows, ReadOnlySpan<T> f, ReadOnlySpan<T> u, Span<T> defect)
        where T : unmanaged, IBlockLanes<T>
        where TStart : struct, IStart
    {
        fixed (int* stencilOf = a.Layout.Matrix.StencilOfRow, allOffsets = a.Layout.Matrix.Stencils.Offsets)
        fixed (double* scalars = a.Layout.Matrix.Stencils.Values)
        fixed (T* lanes = a.Values, load = f, x = u, result = defect[..rows.Count])
        fixed (StencilPlace* places = a.Layout.Places)
        {
            for (nint row = rows.First; row < rows.End; row++)
            {
                var place = places[stencilOf[row]];
                result[row - rows.First] = Subtract(
                    TStart.FromZero ? default : load[row], place.FirstValue, allOffsets + place.FirstOffset,
                    TStart.FromZero ? place.Diagonal + 1 : 0, place.Entries, 1, lanes, scalars, x + row);
            }
        }
    }

    /// <summary>
    /// sum − Σ a x over the entries from first up to, or down to, end. Sweeps approach the diagonal last, because
    /// the neighbour there was only just computed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Subtract<T>(
        T sum, nint firstValue, int* offsets, nint first, nint end, nint step, T* lanes, double* scalars, T* x)
        where T : unmanaged, IBlockLanes<T>
    {
        if (firstValue >= 0)
        {
            for (nint entry = first; entry != end; entry += step)
                sum = T.MultiplySubtract(lanes[firstValue + entry], x[offsets[entry]], sum);
        }
        else
        {
            for (nint entry = first; entry != end; entry += step)
                sum = T.MultiplySubtract(T.Broadcast(scalars[~firstValue + entry]), x[offsets[entry]], sum);
        }

        return sum;
    }
}
