using ParamMg.Files.Export;
using ParamMg.Problems;
using ParamMg.Report.Drawing;

namespace ParamMg.Report;

/// <summary>Writes the picture of one field on a grid.</summary>
internal sealed class PngWriter(Stream stream, FieldLayout layout, Grid grid, string path) : FieldWriter(stream, layout)
{
    /// <exception cref="InputException">The rows are not fields on a grid, or the path cannot be written.</exception>
    public static FieldWriter CreatePng(string path, FieldLayout layout)
    {
        if (layout is not { Grid: { } grid, Outputs: null })
        {
            string cause = layout.Outputs is null ? "this problem has no grid" : "these are outputs";
            throw new InputException(
                $"{path}: A picture shows a field on a grid, but {cause}. Use .npy, .csv or .mtx.");
        }

        Figure.RequireDrawingLibrary();
        return CreateWith(path, stream => new PngWriter(stream, layout, grid, path));
    }

    protected override void Begin()
    {
    }

    protected override void WriteRow(ReadOnlySpan<double> point, ReadOnlySpan<double> values)
    {
        if (Rows > 0)
            throw new InputException($"{path}: A picture shows one field. Give one point, or use .vti or .npy.");
        using var figure = FieldPicture.Draw(grid, values.ToArray());
        figure.WritePng(Stream);
    }
}
