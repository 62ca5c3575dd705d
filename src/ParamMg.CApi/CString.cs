using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace ParamMg.CApi;

/// <summary>Text for C to read: UTF-8, ended by a zero, at a fixed address for as long as this object lives.</summary>
internal sealed unsafe class CString
{
    private readonly byte[] _bytes;

    public CString(string text)
    {
        _bytes = GC.AllocateArray<byte>(Encoding.UTF8.GetByteCount(text) + 1, pinned: true);
        Encoding.UTF8.GetBytes(text, _bytes);
    }

    public byte* Pointer => (byte*)Unsafe.AsPointer(ref _bytes[0]);

    /// <summary>The address of a u8 literal, which the compiler ends with a zero and never moves.</summary>
    public static byte* Literal(ReadOnlySpan<byte> literal) =>
        (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(literal));
}
