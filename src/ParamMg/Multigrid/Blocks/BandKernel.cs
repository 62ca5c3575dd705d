using System.Runtime.CompilerServices;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>Sweeps, defects and products with a <see cref="BandMatrix{T}"/>.</summary>
internal static unsafe class BandKernel<TOperation, T, TIn>
    where TOperation : struct, IRowOperation
    where T : unmanaged, IBlockLanes<T>
    where TIn : unmanaged, IBlockLanes<TIn>
{
    // The bands of a plane. A solid's further ones take a loop.
    private const int MostUnrolled = 4;

    // A defect in the cycle finds its rows in cache, where the sweep before it has left them.
    private static bool FormsProduct
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => TOperation.Reads == Entries.All && (!TOperation.HasLoad || typeof(T) == typeof(DoubleLanes));
    }

    public static void Run(BandMatrix<T> a, RowRange rows, ReadOnlySpan<T> f, ReadOnlySpan<TIn> x, Span<T> result)
    {
        // Near either end, some neighbours lie outside the vector.
        int first = Math.Clamp(a.Shape.Reach, rows.First, rows.End);
        int end = Math.Clamp(a.Size - a.Shape.Reach, first, rows.End);
        RowRange head = rows with { End = first }, tail = rows with { First = end };
        fixed (int* offsets = a.Shape.Offsets)
        fixed (T* entries = a.Entries, inverse = a.InverseDiagonal, load = f, output = result)
        fixed (TIn* input = x)
        {
            var data = new Data(
                offsets, a.Shape.Offsets.Length, a.Size, entries, inverse, input, load - rows.First,
                output - rows.First);
            AtEdge(data, TOperation.Descends ? tail : head);
            _ = first == end || a.Shape.Offsets.Length switch
            {
                1 => Inside<One>(data, first, end),
                2 => Inside<Next<One>>(data, first, end),
                3 => Inside<Next<Next<One>>>(data, first, end),
                MostUnrolled => Inside<Four>(data, first, end),
                _ => Inside<Next<Four>>(data, first, end),
            };
            AtEdge(data, TOperation.Descends ? head : tail);
        }
    }

    private static void AtEdge(in Data data, RowRange rows)
    {
        for (nint step = 0; step < rows.Count; step++)
        {
            nint i = TOperation.Descends ? rows.End - 1 - step : rows.First + step;
            T sum = Start(data.Load + i, data.Entries + i, data.X + i);
            for (nint band = data.Bands - 1; band >= 0; band--)
            {
                T* coupling = data.Entries + ((band + 1) * data.Size) + i;
                nint offset = data.Offsets[band];
                if (TOperation.Reads != Entries.Upper && i >= offset)
                    sum = T.MultiplyAdd(coupling[-offset], Neighbour(data.X + i, data.X + i - offset), sum);
                if (TOperation.Reads != Entries.Lower && i + offset < data.Size)
                    sum = T.MultiplyAdd(*coupling, Neighbour(data.X + i, data.X + i + offset), sum);
            }

            data.Result[i] = TOperation.IsSweep ? sum * data.Inverse[i] : sum;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool Inside<TBands>(in Data data, nint first, nint end)
        where TBands : struct, ICount
    {
        // Distances are in bytes of the matrix, which spares the loop a shift for each.
        nint step = TOperation.Descends ? -1 : 1, start = TOperation.Descends ? end - 1 : first;
        nint size = data.Size * sizeof(T), o1 = TBands.Value > 1 ? Bytes(data.Offsets[1]) : 0;
        nint o2 = TBands.Value > 2 ? Bytes(data.Offsets[2]) : 0, o3 = TBands.Value > 3 ? Bytes(data.Offsets[3]) : 0;
        T* a = data.Entries + start, f = data.Load + start, result = data.Result + start;
        T* inverse = data.Inverse + start;
        TIn* x = data.X + start, last = x + (step * (end - first));
        T previous = TOperation.IsSweep ? Read(x - step) : default;
        for (; x != last; x += step, a += step, f += step, result += step, inverse += step)
        {
            T sum = Start(f, a, x), other = default;
            T* along = (T*)((byte*)a + size);
            byte* band = (byte*)along + size;
            if (TBands.Value > 1)
                Add(ref sum, ref other, band, x, o1);
            if (TBands.Value > 2)
                Add(ref sum, ref other, band += size, x, o2);
            if (TBands.Value > 3)
                Add(ref sum, ref other, band += size, x, o3);
            for (nint further = MostUnrolled; TBands.Value > MostUnrolled && further < data.Bands; further++)
                Add(ref sum, ref other, band += size, x, Bytes(data.Offsets[further]));

            if (!TOperation.IsSweep)
            {
                Add(ref sum, ref other, (byte*)along, x, sizeof(T));
                *result = sum + other;
                continue;
            }

            // The row just computed stays in a register and enters last, so that the next waits for one operation.
            if (TOperation.Reads != Entries.Lower)
                other = T.MultiplyAdd(along[TOperation.Descends ? -1 : 0], Read(x + step), other);
            T weight = along[TOperation.Descends ? 0 : -1] * *inverse;
            *result = previous = T.MultiplyAdd(weight, previous, (sum + other) * *inverse);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Start(T* f, T* rowSum, TIn* x)
    {
        T load = TOperation.HasLoad ? *f : default;
        if (TOperation.Reads != Entries.All)
            return load;
        Prefetch.After(rowSum);
        return T.MultiplySubtract(*rowSum, Read(x), load);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(ref T lower, ref T upper, byte* coupling, TIn* x, nint bytes)
    {
        nint inX = (nint)((nuint)bytes / (nuint)(sizeof(T) / sizeof(TIn)));
        if (FormsProduct)
        {
            Prefetch.After((T*)coupling);
            Prefetch.After((TIn*)((byte*)x + inX));
        }

        if (TOperation.Reads != Entries.Upper)
            lower = T.MultiplyAdd(*(T*)(coupling - bytes), Neighbour(x, (TIn*)((byte*)x - inX)), lower);
        if (TOperation.Reads != Entries.Lower)
            upper = T.MultiplyAdd(*(T*)coupling, Neighbour(x, (TIn*)((byte*)x + inX)), upper);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Bytes(nint offset) => offset * sizeof(T);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Neighbour(TIn* x, TIn* neighbour) =>
        TOperation.Reads == Entries.All ? Read(neighbour) - Read(x) : Read(neighbour);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Read(TIn* x) => typeof(T) == typeof(TIn) ? *(T*)x : T.Narrow(TIn.LoadWide(x));

    /// <summary>Every pointer is that of row 0.</summary>
    private readonly struct Data(
        int* offsets, nint bands, nint size, T* entries, T* inverse, TIn* x, T* load, T* result)
    {
        public readonly int* Offsets = offsets;
        public readonly nint Bands = bands, Size = size;
        public readonly T* Entries = entries, Inverse = inverse, Load = load, Result = result;
        public readonly TIn* X = x;
    }
}
