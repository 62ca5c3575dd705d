using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ParamMg.Dense;

/// <summary>Storage that starts on a cache line. The garbage collector owns it, so it cannot leak.</summary>
internal static partial class AlignedMemory
{
    private const int CacheLine = 64;

    private const int HugePage = 2 << 20;

    // Pinning is slow beside the work done on arrays smaller than this.
    private const int SmallestPinnedBytes = 8192;

    /// <summary>An array with undefined entries, and the index from which it holds the length asked for.</summary>
    public static unsafe (T[] Storage, int Offset) Allocate<T>(int length)
        where T : unmanaged
    {
        long bytes = (long)length * sizeof(T);
        if (bytes < SmallestPinnedBytes)
            return (new T[length], 0);

        Limits.RequireMemory(bytes, "One array of this computation");
        var storage = GC.AllocateUninitializedArray<T>(length + (CacheLine / sizeof(T)), pinned: true);
        nuint address = (nuint)Unsafe.AsPointer(ref storage[0]);
        if (bytes >= 2 * HugePage && OperatingSystem.IsLinux())
            AskForHugePages(address, (nuint)bytes);
        return (storage, (int)((CacheLine - (address % CacheLine)) % CacheLine) / sizeof(T));
    }

    /// <summary>
    /// Touching fresh memory in 4 kB pages costs more than the first pass over it. Failure is harmless.
    /// </summary>
    private static void AskForHugePages(nuint address, nuint bytes)
    {
        const int AdviseHugePages = 14;
        nuint first = (address + HugePage - 1) / HugePage * HugePage;
        _ = Advise(first, (address + bytes - first) / HugePage * HugePage, AdviseHugePages);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nuint address, nuint length, int advice);
}
