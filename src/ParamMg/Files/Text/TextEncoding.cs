using System.Text;

namespace ParamMg.Files.Text;

/// <summary>Tells from a file's first bytes how its text is encoded.</summary>
internal static class TextEncoding
{
    public static Encoding Detect(ReadOnlySpan<byte> start)
    {
        switch (start)
        {
            case [0xff, 0xfe, 0, 0, ..]:
                return Encoding.UTF32;
            case [0, 0, 0xfe, 0xff, ..]:
                return new UTF32Encoding(bigEndian: true, byteOrderMark: true);
            case [0xff, 0xfe, ..]:
                return Encoding.Unicode;
            case [0xfe, 0xff, ..]:
                return Encoding.BigEndianUnicode;
        }

        // Without a mark, UTF-16 shows by the zero half of each digit, space and Latin letter.
        int evenZeros = 0, oddZeros = 0;
        for (int i = 0; i + 1 < start.Length; i += 2)
        {
            evenZeros += start[i] == 0 ? 1 : 0;
            oddZeros += start[i + 1] == 0 ? 1 : 0;
        }

        return Math.Abs(evenZeros - oddZeros) <= start.Length / 8 ? Encoding.UTF8
            : oddZeros > evenZeros ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    /// <summary>The first characters, without a byte-order mark.</summary>
    public static string Decode(ReadOnlySpan<byte> start) => Detect(start).GetString(start).TrimStart('\ufeff');
}
