using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Security;
using static System.FormattableString;

namespace ParamMg.Files.Export;

/// <summary>VTK's XML files: one piece of geometry, and for each parameter point an array on its nodes.</summary>
/// <param name="stream">Where the file goes.</param>
/// <param name="layout">What the rows hold.</param>
/// <param name="type">VTK's name for the kind of geometry.</param>
/// <param name="components">The values at each node.</param>
internal abstract class VtkWriter(Stream stream, FieldLayout layout, string type, int components)
    : FieldWriter(stream, layout)
{
    private const int MostParametersInName = 8;

    // A multiple of three, so that blocks in base 64 join up without padding.
    private const int BytesInBlock = 3 << 14;

    private readonly byte[] _block = new byte[BytesInBlock];
    private readonly byte[] _encoded = new byte[BytesInBlock / 3 * 4];

    protected sealed override void Begin()
    {
        WriteText($"""
            <?xml version="1.0" encoding="UTF-8"?>
            <VTKFile type="{type}" version="1.0" byte_order="LittleEndian" header_type="UInt64">

            """);
        BeginPiece();
    }

    protected sealed override void End() =>
        WriteText((Rows > 0 ? "      </PointData>\n" : "") + $"    </Piece>\n  </{type}>\n</VTKFile>\n");

    /// <summary>Opens the elements of the geometry and of its piece, and writes what they hold but fields.</summary>
    protected abstract void BeginPiece();

    /// <summary>Writes a row as its values on all nodes.</summary>
    protected void WriteField(ReadOnlySpan<double> point, ReadOnlySpan<double> onNodes)
    {
        string name = Escape(NameOf(point));
        string role = components switch { 1 => $" Scalars=\"{name}\"", 3 => $" Vectors=\"{name}\"", _ => "" };
        if (Rows == 0)
            WriteText($"      <PointData{role}>\n");
        WriteArray("Float64", name, components, onNodes);
    }

    protected void WriteArray<T>(string numberType, string name, int width, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        string tuple = width == 1 ? "" : Invariant($" NumberOfComponents=\"{width}\"");
        WriteText($"        <DataArray type=\"{numberType}\" Name=\"{name}\"{tuple} format=\"binary\">");

        // VTK wants the byte count in front of the data, and encoded with them.
        int size = Unsafe.SizeOf<T>(), used = sizeof(long);
        BitConverter.TryWriteBytes(_block, (long)size * values.Length);
        do
        {
            var part = values[..Math.Min(values.Length, (BytesInBlock - used) / size)];
            MemoryMarshal.AsBytes(part).CopyTo(_block.AsSpan(used));
            Base64.EncodeToUtf8(_block.AsSpan(0, used + (part.Length * size)), _encoded, out _, out int length);
            Stream.Write(_encoded, 0, length);
            values = values[part.Length..];
            used = 0;
        }
        while (!values.IsEmpty);

        WriteText("</DataArray>\n");
    }

    /// <summary>XML cannot hold control characters and two others, even escaped.</summary>
    private static string Escape(string text) =>
        SecurityElement.Escape(string.Concat(text.Select(c => char.IsControl(c) || c >= '\ufffe' ? ' ' : c)));

    /// <summary>The row's number keeps names distinct, which VTK needs.</summary>
    private string NameOf(ReadOnlySpan<double> point)
    {
        string number = Layout.IsSingle || Layout.IsInSeries ? "" : Invariant($"{Rows + 1}");
        string name = Layout.Name is { } own ? $"{own} {number}".TrimEnd()
            : Layout.Derivative is { } parameter ? $"du{number}/d{parameter}"
            : $"u{number}";
        var settings = Layout.Parameters.Zip(point.ToArray(), (key, value) => Invariant($"{key} = {value:G6}"));
        return number is "" || point.Length is 0 or > MostParametersInName
            ? name
            : $"{name} ({string.Join(", ", settings)})";
    }
}
