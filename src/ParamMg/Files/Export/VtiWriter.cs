using ParamMg.Problems;
using static System.FormattableString;

namespace ParamMg.Files.Export;

/// <summary>VTK's XML image data: for each point an array on the unknowns, and on the sides of known value.</summary>
internal sealed class VtiWriter(Stream stream, FieldLayout layout, Grid grid)
    : VtkWriter(stream, layout, "ImageData", components: 1)
{
    private readonly NodeBox _box = new(grid, side => OnSide(layout, side));
    private double[]? _nodes;

    protected override void BeginPiece()
    {
        string extent = ForAxes(axis => $"{_box.First[axis]} {_box.Last[axis]}", "0 0");
        string origin = ForAxes(axis => $"{grid.Domain[axis].Lower}", "0");
        string spacing = ForAxes(axis => $"{grid.Step(axis)}", "1");
        WriteText($"""
              <ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">
                <Piece Extent="{extent}">

            """);
    }

    protected override void WriteRow(ReadOnlySpan<double> point, ReadOnlySpan<double> values)
    {
        _box.Fill(point, values, _nodes ??= new double[_box.Count]);
        WriteField(point, _nodes);
    }

    private string ForAxes(Func<int, FormattableString> ofAxis, string unused) => string.Join(
        ' ', Enumerable.Range(0, 3).Select(axis => axis < grid.Dimension ? Invariant(ofAxis(axis)) : unused));

    /// <summary>What the rows are on a side with a fixed value, or null if that is not known.</summary>
    private static PointFunction? OnSide(FieldLayout layout, BoundaryCondition side)
    {
        if (side.Given.TryBind(layout.BoundaryParameters) is not { } value)
            return null;
        int k = layout.Parameters.ToList().IndexOf(layout.Derivative ?? "");
        return layout.Kind switch
        {
            FieldKind.Solution => k < 0 ? value.At : point => value.Slope(point, k),
            FieldKind.Mean when value.IsConstant => value.At,
            FieldKind.Spread when value.IsConstant => _ => 0,
            _ => side.IsZero ? _ => 0 : null,
        };
    }
}
