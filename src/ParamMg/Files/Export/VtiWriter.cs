using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Security;
using ParamMg.Problems;
using static System.FormattableString;

namespace ParamMg.Files.Export;

/// <summary>VTK's XML image data: for each point an array on all nodes, with zeros on the boundary.</summary>
internal sealed class VtiWriter(Stream stream, FieldLayout layout, Grid grid) : FieldWriter(stream, layout)
{
    private const int MostParametersInName = 8;

    // A multiple of three, so that blocks in base 64 join up without padding.
    private const int BytesInBlock = 3 << 14;

    private readonly byte[] _encoded = new byte[BytesInBlock / 3 * 4];

    // VTK wants the byte count in front of the data and encoded with them, so it takes the first slot.
    private double[]? _countAndNodes;

    protected override void Begin()
    {
        string extent = ForAxes(axis => $"0 {grid.Points[axis] + 1}", "0 0");
        string origin = ForAxes(axis => $"{grid.Domain[axis].Lower}", "0");
        string spacing = ForAxes(axis => $"{grid.Step(axis)}", "1");
        WriteText($"""
            <?xml version="1.0" encoding="UTF-8"?>
            <VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
              <ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">
                <Piece Extent="{extent}">

            """);
    }

    protected override void WriteRow(ReadOnlySpan<double> point, ReadOnlySpan<double> values)
    {
        string name = Escape(Layout.SingleField ?? NameOf(point));
        if (Rows == 0)
            WriteText($"      <PointData Scalars=\"{name}\">\n");
        WriteText($"        <DataArray type=\"Float64\" Name=\"{name}\" format=\"binary\">");

        _countAndNodes ??= new double[1 + grid.NodeCount];
        _countAndNodes[0] = BitConverter.Int64BitsToDouble((long)sizeof(double) * grid.NodeCount);
        PlaceInside(values, _countAndNodes.AsSpan(1));
        for (var rest = _countAndNodes.AsSpan(); !rest.IsEmpty;)
        {
            var block = rest[..Math.Min(rest.Length, BytesInBlock / sizeof(double))];
            Base64.EncodeToUtf8(MemoryMarshal.AsBytes(block), _encoded, out _, out int length);
            Stream.Write(_encoded, 0, length);
            rest = rest[block.Length..];
        }

        WriteText("</DataArray>\n");
    }

    protected override void End() =>
        WriteText((Rows > 0 ? "      </PointData>\n" : "") + "    </Piece>\n  </ImageData>\n</VTKFile>\n");

    /// <summary>XML cannot hold control characters and two others, even escaped.</summary>
    private static string Escape(string text) =>
        SecurityElement.Escape(string.Concat(text.Select(c => char.IsControl(c) || c >= '\ufffe' ? ' ' : c)));

    private string ForAxes(Func<int, FormattableString> ofAxis, string unused) => string.Join(
        ' ', Enumerable.Range(0, 3).Select(axis => axis < grid.Dimension ? Invariant(ofAxis(axis)) : unused));

    /// <summary>The row's number keeps names distinct, which VTK needs.</summary>
    private string NameOf(ReadOnlySpan<double> point)
    {
        var settings = Layout.Parameters.Zip(point.ToArray(), (name, value) => Invariant($"{name} = {value:G6}"));
        return $"u{Rows + 1}" +
            (point.Length is 0 or > MostParametersInName ? "" : $" ({string.Join(", ", settings)})");
    }

    private void PlaceInside(ReadOnlySpan<double> values, Span<double> nodes)
    {
        int nx = grid.Points[0], ny = grid.Dimension > 1 ? grid.Points[1] : 1;
        for (int line = 0; line < values.Length / nx; line++)
        {
            int y = grid.Dimension > 1 ? (line % ny) + 1 : 0, z = grid.Dimension > 2 ? (line / ny) + 1 : 0;
            values.Slice(line * nx, nx).CopyTo(nodes[(1 + ((nx + 2) * (y + ((ny + 2) * z))))..]);
        }
    }
}
