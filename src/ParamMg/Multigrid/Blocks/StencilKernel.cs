using System.Runtime.CompilerServices;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// The one kernel behind sweeps, defects and products on a block of samples. It reads x as TIn and sums in T. Long
/// runs of one short stencil, as on a grid, go to a loop that is unrolled for it.
/// </summary>
internal static unsafe class StencilKernel<TOperation, T, TIn>
    where TOperation : struct, IRowOperation
    where T : unmanaged, IBlockLanes<T>
    where TIn : unmanaged, IBlockLanes<TIn>
{
    private static nint Step
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => TOperation.Descends ? -1 : 1;
    }

    /// <summary>
    /// x is the whole vector; f and result hold just these rows. Result may be f, or for a sweep part of x.
    /// </summary>
    public static void Run(LaneMatrix<T> a, RowRange rows, ReadOnlySpan<T> f, ReadOnlySpan<TIn> x, Span<T> result)
    {
        var layout = a.Layout;
        bool holdRows = result.Length >= rows.Count && (!TOperation.HasLoad || f.Length >= rows.Count);
        if (x.Length != layout.Matrix.Size || rows.End > x.Length || !holdRows)
            throw new ArgumentException("The vectors do not belong to these rows of the matrix.");
        if (rows.Count == 0)
            return;

        fixed (LaneRun* runs = layout.Runs)
        fixed (int* offsets = layout.Offsets)
        fixed (byte* scalars = T.Choose(layout.Scalars))
        fixed (T* lanes = a.NegatedValues, inverses = a.InverseDiagonal, load = f, output = result)
        fixed (TIn* input = x)
        {
            int start = TOperation.Descends ? rows.End - 1 : rows.First;
            var run = runs + layout.RunOf(start);
            var tables = new Tables(offsets, scalars, lanes, inverses, runs);
            int skipped = start - rows.First;
            Walk(&tables, run, start, rows.Count, input + start, load + skipped, output + skipped);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Walk(Tables* tables, LaneRun* run, nint row, nint left, TIn* x, T* f, T* result)
    {
        for (; left > 0; run += Step)
        {
            nint inRun = !TOperation.Descends ? run->End - row : row + 1 - (run == tables->Runs ? 0 : run[-1].End);
            nint rows = Math.Min(left, inRun);
            nint first = TOperation.Reads == Entries.Upper ? run->Lower : 0;
            nint end = TOperation.Reads == Entries.Lower ? run->Lower
                : TOperation.Reads == Entries.All ? run->Entries
                : run->Entries - 1;
            nint count = end - first;
            int* offsets = tables->Offsets + run->FirstEntry + first;
            T* inverse = tables->Inverses + run->Stencil;
            (left, row) = (left - rows, row + (Step * rows));
            if (run->FirstLane < 0)
            {
                for (nint entry = run->FirstEntry + first; rows > 0; rows--, x += Step, f += Step, result += Step)
                {
                    T sum = TOperation.HasLoad ? *f : default;
                    for (nint k = 0; k < count; k++)
                        sum = T.MultiplyAdd(T.Broadcast(tables->Scalars, entry + k), At(x, offsets[k]), sum);
                    *result = TOperation.IsSweep ? sum * *inverse : sum;
                }

                continue;
            }

            T* values = tables->Lanes + run->FirstLane + first;
            if (rows >= LaneLayout.LongRun
                && TryUnrolled(count, new Stretch(values, offsets, inverse, x, f, result, rows)))
            {
                x += Step * rows;
                f += Step * rows;
                result += Step * rows;
                continue;
            }

            for (; rows > 0; rows--, x += Step, f += Step, result += Step)
            {
                T sum = TOperation.HasLoad ? *f : default;
                for (nint k = 0; k < count; k++)
                    sum = T.MultiplyAdd(values[k], At(x, offsets[k]), sum);
                *result = TOperation.IsSweep ? sum * *inverse : sum;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryUnrolled(nint count, in Stretch stretch) => count switch
    {
        1 => Unrolled<One>(stretch),
        2 => Unrolled<Next<One>>(stretch),
        3 => Unrolled<Next<Next<One>>>(stretch),
        4 => Unrolled<Four>(stretch),
        5 => Unrolled<Next<Four>>(stretch),
        6 => Unrolled<Next<Next<Four>>>(stretch),
        7 => Unrolled<Seven>(stretch),
        8 => Unrolled<Next<Seven>>(stretch),
        9 => Unrolled<Next<Next<Seven>>>(stretch),
        _ => false,
    };

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool Unrolled<TCount>(in Stretch stretch)
        where TCount : struct, ICount
    {
        T* values = stretch.Values, f = stretch.Load, result = stretch.Result;
        TIn* x = stretch.X, end = x + (Step * stretch.Rows);
        int* offsets = stretch.Offsets;
        nint o0 = Offset<TCount>(offsets, 0), o1 = Offset<TCount>(offsets, 1), o2 = Offset<TCount>(offsets, 2);
        nint o3 = Offset<TCount>(offsets, 3), o4 = Offset<TCount>(offsets, 4), o5 = Offset<TCount>(offsets, 5);
        nint o6 = Offset<TCount>(offsets, 6), o7 = Offset<TCount>(offsets, 7), o8 = Offset<TCount>(offsets, 8);
        T inverse = *stretch.Inverse;
        for (; x != end; x += Step, f += Step, result += Step)
        {
            T sum = TOperation.HasLoad ? T.MultiplyAdd(values[0], AtByte(x, o0), *f) : values[0] * AtByte(x, o0);
            sum = Add<TCount>(Add<TCount>(sum, 1, values, x, o1), 2, values, x, o2);
            sum = Add<TCount>(Add<TCount>(sum, 3, values, x, o3), 4, values, x, o4);
            sum = Add<TCount>(Add<TCount>(sum, 5, values, x, o5), 6, values, x, o6);
            sum = Add<TCount>(Add<TCount>(sum, 7, values, x, o7), 8, values, x, o8);
            *result = TOperation.IsSweep ? sum * inverse : sum;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Offset<TCount>(int* offsets, int k)
        where TCount : struct, ICount => k < TCount.Value ? Bytes(offsets[k]) : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Add<TCount>(T sum, int k, T* values, TIn* x, nint bytes)
        where TCount : struct, ICount => k < TCount.Value ? T.MultiplyAdd(values[k], AtByte(x, bytes), sum) : sum;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Bytes(nint offset) => offset * (sizeof(TIn) / LaneLayout.OffsetScale);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T At(TIn* x, nint offset) => AtByte(x, Bytes(offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T AtByte(TIn* x, nint bytes) =>
        typeof(T) == typeof(TIn) ? *(T*)((byte*)x + bytes) : T.Narrow(TIn.LoadWide((TIn*)((byte*)x + bytes)));

    private readonly struct Tables(int* offsets, byte* scalars, T* lanes, T* inverses, LaneRun* runs)
    {
        public readonly int* Offsets = offsets;
        public readonly byte* Scalars = scalars;
        public readonly T* Lanes = lanes, Inverses = inverses;
        public readonly LaneRun* Runs = runs;
    }

    private readonly struct Stretch(T* values, int* offsets, T* inverse, TIn* x, T* load, T* result, nint rows)
    {
        public readonly T* Values = values, Inverse = inverse, Load = load, Result = result;
        public readonly int* Offsets = offsets;
        public readonly TIn* X = x;
        public readonly nint Rows = rows;
    }
}
