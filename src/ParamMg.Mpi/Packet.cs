using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ParamMg.Mpi;

/// <summary>A message in pooled memory. What is written is read back in the same order.</summary>
/// <param name="kind">The tag.</param>
/// <param name="peer">The rank that the packet goes to, or came from.</param>
internal sealed class Packet(PacketKind kind, int peer) : IDisposable
{
    // Every item starts at a multiple of this, so that numbers can be used where they lie.
    private const int Alignment = sizeof(double);

    // The shared pool keeps too few arrays for the fields in flight, and each new one is faulted in page by page.
    private static readonly ArrayPool<byte> s_pool = ArrayPool<byte>.Create(1 << 30, maxArraysPerBucket: 4096);

    private byte[] _bytes = [];
    private GCHandle _pin;
    private int _read;

    public PacketKind Kind { get; } = kind;

    public int Peer { get; } = peer;

    public int Length { get; private set; }

    public bool IsUsedUp => _read == Length;

    public static Packet ToBeFilled(PacketKind kind, int peer, int length) =>
        new(kind, peer) { _bytes = s_pool.Rent(length), Length = length };

    /// <summary>Makes room for so many more bytes.</summary>
    public void Reserve(long bytes)
    {
        if (Length + bytes <= _bytes.Length)
            return;
        if (Length + bytes > Array.MaxLength)
            throw new MpiException("A block of fields is larger than the 2 GB that fit in a message. Run without MPI.");
        byte[] larger = s_pool.Rent((int)(Length + bytes));
        _bytes.AsSpan(0, Length).CopyTo(larger);
        s_pool.Return(_bytes);
        _bytes = larger;
    }

    public Packet Write<T>(T value)
        where T : unmanaged
    {
        MemoryMarshal.Write(Append(Unsafe.SizeOf<T>()), in value);
        return this;
    }

    public Packet WriteSpan<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var bytes = MemoryMarshal.AsBytes(values);
        bytes.CopyTo(Write(bytes.Length).Append(bytes.Length));
        return this;
    }

    public Packet WriteText(string? text) => WriteSpan(text.AsSpan());

    public T Read<T>()
        where T : unmanaged => MemoryMarshal.Read<T>(Next(Unsafe.SizeOf<T>()));

    /// <summary>A view that lasts until the packet is disposed.</summary>
    public ReadOnlySpan<T> ReadSpan<T>()
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(Next(Read<int>()));

    public string ReadText() => new(ReadSpan<char>());

    /// <summary>The address of the bytes, which stay there until the packet is disposed.</summary>
    public nint Pin()
    {
        _pin = GCHandle.Alloc(_bytes, GCHandleType.Pinned);
        return _pin.AddrOfPinnedObject();
    }

    public void Dispose()
    {
        if (_pin.IsAllocated)
            _pin.Free();
        s_pool.Return(_bytes);
        _bytes = [];
    }

    private static int Padded(int length) => (length + Alignment - 1) & -Alignment;

    private Span<byte> Append(int length)
    {
        Reserve(Padded(length));
        Length += Padded(length);
        return _bytes.AsSpan(Length - Padded(length), length);
    }

    private ReadOnlySpan<byte> Next(int length)
    {
        var next = _bytes.AsSpan(0, Length).Slice(_read, length);
        _read += Padded(length);
        return next;
    }
}
