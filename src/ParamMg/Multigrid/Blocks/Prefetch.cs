using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// Asks for rows before they are needed. The processor does so by itself for plain passes, but loses track of an array
/// that is read at several offsets, or is read or written in short pieces.
/// </summary>
internal static unsafe class Prefetch
{
    // About the time that memory takes to answer.
    private const int Rows = 64;

    /// <summary>Any address will do, since nothing is read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void After<T>(T* row)
        where T : unmanaged
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(row + Rows);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void After<T>(in T row)
        where T : unmanaged => After((T*)Unsafe.AsPointer(in row));
}
