using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>A vector whose entries hold one number for each sample of a block. It starts undefined.</summary>
internal readonly struct LaneVector<T>
    where T : unmanaged, IBlockLanes<T>
{
    private const int CacheLine = 64;

    private readonly T[] _storage;
    private readonly nuint _skippedBytes;
    private readonly int _length;

    public unsafe LaneVector(int length)
    {
        // An array starts at any multiple of 8 bytes, so skipping whole entries would leave them across cache lines.
        (_storage, _length) = (AlignedMemory.Fresh<T>(length), length);
        if ((long)(_storage.Length - length) * sizeof(T) >= CacheLine)
            _skippedBytes = (CacheLine - ((nuint)Unsafe.AsPointer(ref _storage[0]) % CacheLine)) % CacheLine;
    }

    public Span<T> Span => MemoryMarshal.CreateSpan(
        ref Unsafe.AddByteOffset(ref MemoryMarshal.GetArrayDataReference(_storage), _skippedBytes), _length);

    public Span<T> this[RowRange rows] => Span[rows.First..rows.End];

    public static void Narrow(ReadOnlySpan<DoubleLanes> source, Span<T> destination)
    {
        for (int i = 0; i < source.Length; i++)
        {
            Prefetch.After(in destination[i]);
            destination[i] = T.Narrow(source[i]);
        }
    }
}
