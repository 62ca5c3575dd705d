using System.Security;
using ParamMg.Problems;
using static System.FormattableString;

namespace ParamMg.Files.Export;

/// <summary>
/// A series for ParaView: a .pvd file that lists a file of VTK beside it for each row. If the last parameter is t, that
/// is a row's time, and a new part starts when it goes back. Otherwise the rows are numbered.
/// </summary>
internal sealed class SeriesWriter(Stream stream, FieldLayout layout, string path, string ending)
    : FieldWriter(stream, layout)
{
    private double _time = double.NegativeInfinity;
    private int _part;

    protected override void Begin() => WriteText("""
        <?xml version="1.0" encoding="UTF-8"?>
        <VTKFile type="Collection" version="1.0">
          <Collection>

        """);

    protected override void WriteRow(ReadOnlySpan<double> point, ReadOnlySpan<double> values)
    {
        // A row of a point file that could not be read has no time, and so no place in the series.
        double time = Layout.Parameters is [.., TimeSteps.Name] && !point.IsEmpty ? point[^1] : Rows + 1;
        if (double.IsNaN(time))
            return;

        string file = Invariant($"{Path.ChangeExtension(path, null)}_{Rows:D5}{ending}");
        WriteCompanion(file, Layout with { IsInSeries = true }, [.. point], [.. values]);
        (_part, _time) = (time > _time ? _part : _part + 1, time);
        WriteText(Invariant($"""    <DataSet timestep="{time}" part="{_part}" """) +
            $"file=\"{SecurityElement.Escape(Path.GetFileName(file))}\"/>\n");
    }

    protected override void End() => WriteText("  </Collection>\n</VTKFile>\n");
}
