using System.Buffers.Binary;
using System.Numerics;
using ParamMg.Files.Arrays;
using ParamMg.Files.Storage;

namespace ParamMg.Files.Matlab;

/// <summary>A cursor over the tagged data elements of a level 5 MAT file.</summary>
internal struct MatElements(ReadOnlyMemory<byte> bytes, bool bigEndian)
{
    public const int TagBytes = 8;
    public const int MatrixType = 14;
    public const int CompressedType = 15;

    private ReadOnlyMemory<byte> _rest = bytes;

    public readonly bool BigEndian => bigEndian;

    public readonly bool IsEmpty => _rest.IsEmpty;

    public static uint Word(ReadOnlySpan<byte> bytes, bool bigEndian) =>
        bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    public (int Type, ReadOnlyMemory<byte> Data) Next()
    {
        if (_rest.Length < TagBytes)
            throw Place.Damaged("a variable ends too soon");

        // Up to four bytes may be packed into the tag, with their count in the upper half of the type.
        uint first = Word(_rest.Span, bigEndian);
        bool packed = first >> 16 != 0;
        long length = packed ? first >> 16 : Word(_rest.Span[4..], bigEndian);
        if (length > (packed ? 4 : _rest.Length - TagBytes))
            throw Place.Damaged("a part of a variable claims more data than the variable holds");

        var data = _rest.Slice(packed ? 4 : TagBytes, (int)length);
        _rest = _rest[(int)Math.Min(packed ? TagBytes : TagBytes + ((length + 7) & ~7), _rest.Length)..];
        return ((int)(first & 0xffff), data);
    }

    public T[] NextNumbers<T>()
        where T : unmanaged, INumberBase<T>
    {
        var (type, data) = Next();
        return Numbers<T>(TypeOf(type), data.Span);
    }

    public static T[] Numbers<T>(NumberType type, ReadOnlySpan<byte> data)
        where T : unmanaged, INumberBase<T>
    {
        var numbers = Claims.Allocate<T>(data.Length / type.Size);
        type.Convert(data, numbers.AsSpan());
        return numbers;
    }

    /// <summary>MATLAB stores each array in the smallest type that holds it, whatever its class.</summary>
    public readonly NumberType TypeOf(int type) => type switch
    {
        1 => new('i', 1, bigEndian),
        2 => new('u', 1, bigEndian),
        3 => new('i', 2, bigEndian),
        4 => new('u', 2, bigEndian),
        5 => new('i', 4, bigEndian),
        6 => new('u', 4, bigEndian),
        7 => new('f', 4, bigEndian),
        9 => new('f', 8, bigEndian),
        12 => new('i', 8, bigEndian),
        13 => new('u', 8, bigEndian),
        _ => throw Place.Damaged($"numbers have the unknown type {type}"),
    };
}
