using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using ParamMg.Files.Storage;

namespace ParamMg.Files.NumPy;

/// <summary>The header of a .npy file, versions 1 to 3: a Python dictionary that is never evaluated.</summary>
/// <param name="Type">NumPy's type string, such as &lt;f8.</param>
/// <param name="FortranOrder">Whether the first index runs fastest.</param>
/// <param name="Shape">The size along each axis; none for a scalar.</param>
internal sealed record NpyHeader(string Type, bool FortranOrder, int[] Shape)
{
    /// <summary>The length of every header written here, so that one can be put in once the shape is known.</summary>
    public const int WrittenBytes = 128;

    private const int LongestHeader = 1 << 16;
    private const int MostAxes = 64;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static NpyHeader Read(Stream stream, out int bytesRead)
    {
        Span<byte> start = stackalloc byte[12];
        start.Clear();
        stream.ReadExactly(start[..8]);
        if (!start.StartsWith(Magic))
            throw Place.Damaged("an array does not start as a .npy file does");
        if (start[6] is < 1 or > 3)
            throw new InputException($"Version {start[6]} of the .npy format is unknown. Save it as version 1 to 3.");

        int lengthBytes = start[6] == 1 ? 2 : 4;
        stream.ReadExactly(start.Slice(8, lengthBytes));
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(start[8..]);
        byte[] bytes = length <= LongestHeader ? new byte[length] : throw Malformed();
        stream.ReadExactly(bytes);
        bytesRead = 8 + lengthBytes + bytes.Length;

        string text = Encoding.Latin1.GetString(bytes).Replace('"', '\'');
        var type = ValueOf(text, "descr");
        if (type is ['[', ..])
            throw new InputException("This is a structured array, but numbers are needed. Save one of its fields.");
        var order = ValueOf(text, "fortran_order");
        if (!order.StartsWith("True") && !order.StartsWith("False"))
            throw Malformed();
        int[] shape = ParseShape(Between('(', ValueOf(text, "shape"), ')'));
        return new NpyHeader(Between('\'', type, '\''), order[0] == 'T', shape);
    }

    public static byte[] Format(string type, bool fortranOrder, params ReadOnlySpan<long> shape)
    {
        string sizes = string.Join(", ", shape.ToArray()) + (shape.Length == 1 ? "," : "");
        string order = fortranOrder ? "True" : "False";
        string text = $"{{'descr': '{type}', 'fortran_order': {order}, 'shape': ({sizes}), }}";
        const int TextBytes = WrittenBytes - 10;
        return [.. Magic, 1, 0, TextBytes, 0, .. Encoding.ASCII.GetBytes(text.PadRight(TextBytes - 1) + "\n")];
    }

    private static ReadOnlySpan<char> ValueOf(string text, string key)
    {
        int at = text.IndexOf($"'{key}'", StringComparison.Ordinal);
        return at >= 0 && text.AsSpan(at + key.Length + 2).TrimStart() is [':', .. var value]
            ? value.TrimStart()
            : throw Malformed();
    }

    private static string Between(char opener, ReadOnlySpan<char> text, char closer) =>
        text.StartsWith(opener) && text[1..].IndexOf(closer) is int length and >= 0
            ? text.Slice(1, length).ToString()
            : throw Malformed();

    private static int[] ParseShape(string text)
    {
        string[] sizes = text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

        // Python 2 wrote long integers with an L. A size beyond int is refused later as more than the file holds.
        return sizes.Length > MostAxes ? throw Malformed() : Array.ConvertAll(sizes, size =>
            ulong.TryParse(size.TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out ulong value)
                ? int.CreateSaturating(value)
                : throw Malformed());
    }

    private static InputException Malformed() => Place.Damaged("the header of an array is malformed");
}
