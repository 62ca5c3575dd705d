using System.Runtime.InteropServices;
using ParamMg.Files.NumPy;

namespace ParamMg.Files.Export;

/// <summary>
/// A float64 array of shape (points, values) or (points, times, values), or (values,) for a single field.
/// </summary>
internal sealed class NpyWriter(Stream stream, FieldLayout layout) : FieldWriter(stream, layout)
{
    public static byte[] Header(FieldLayout layout, long rows) => layout switch
    {
        { IsSingle: true } => NpyHeader.Format("<f8", fortranOrder: false, rows * layout.Length),
        { Times: { } times } => NpyHeader.Format("<f8", fortranOrder: false, rows / times, times, layout.Length),
        _ => NpyHeader.Format("<f8", fortranOrder: false, rows, layout.Length),
    };

    protected override void Begin() => Stream.Write(new byte[NpyHeader.WrittenBytes]);

    protected override void WriteRow(ReadOnlySpan<double> point, ReadOnlySpan<double> values) =>
        Stream.Write(MemoryMarshal.AsBytes(values));

    protected override void End()
    {
        Stream.Position = 0;
        Stream.Write(Header(Layout, Rows));
    }
}
