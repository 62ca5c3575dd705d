using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>Linear interpolation along one grid line, and its transpose.</summary>
internal static unsafe class LineKernels
{
    /// <summary>fine += weight P coarse.</summary>
    public static void AddProlonged<T>(GridAxis axis, double weight, ReadOnlySpan<T> coarse, Span<T> fine)
        where T : unmanaged, ILanes<T>
    {
        if (!axis.Halved)
        {
            AddMultiple(weight, coarse, fine);
            return;
        }

        T whole = T.Broadcast(weight), half = T.Broadcast(weight / 2), before = default;
        fixed (T* from = coarse, line = fine)
        {
            T* to = line;
            for (int i = 0; i < coarse.Length; i++, to += 2)
            {
                T here = from[i];
                to[0] = T.MultiplyAdd(half, before + here, to[0]);
                to[1] = T.MultiplyAdd(whole, here, to[1]);
                before = here;
            }

            if (fine.Length % 2 == 1)
                to[0] = T.MultiplyAdd(T.Broadcast(weight * axis.LastWeight), from[coarse.Length - 1], to[0]);
        }
    }

    /// <summary>coarse += weight Pᵀ fine.</summary>
    public static void AddRestricted<T>(GridAxis axis, double weight, ReadOnlySpan<T> fine, Span<T> coarse)
        where T : unmanaged, ILanes<T>
    {
        if (!axis.Halved)
        {
            AddMultiple(weight, fine, coarse);
            return;
        }

        T whole = T.Broadcast(weight), half = T.Broadcast(weight / 2);
        int last = coarse.Length - 1;
        fixed (T* line = fine, to = coarse)
        {
            T* from = line;
            for (int i = 0; i < last; i++, from += 2)
                to[i] = T.MultiplyAdd(half, from[0] + from[2], T.MultiplyAdd(whole, from[1], to[i]));

            to[last] = T.MultiplyAdd(half, from[0], T.MultiplyAdd(whole, from[1], to[last]));
            if (fine.Length % 2 == 1)
                to[last] = T.MultiplyAdd(T.Broadcast(weight * axis.LastWeight), from[2], to[last]);
        }
    }

    private static void AddMultiple<T>(double weight, ReadOnlySpan<T> from, Span<T> to)
        where T : unmanaged, ILanes<T>
    {
        T factor = T.Broadcast(weight);
        for (int i = 0; i < to.Length; i++)
            to[i] = T.MultiplyAdd(factor, from[i], to[i]);
    }
}
