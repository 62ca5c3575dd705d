using ParamMg.Problems;
using ParamMg.Report.Drawing;
using ScottPlot;
using Label = ParamMg.Report.Drawing.Label;
using Palette = ParamMg.Report.Drawing.Palette;
using Panel = ParamMg.Report.Drawing.Panel;

namespace ParamMg.Report;

/// <summary>A field on a grid: a line in 1D, a map in 2D, and in 3D three slices through its largest value.</summary>
internal static class FieldPicture
{
    // ScottPlot draws nothing of a map that is one cell wide.
    private const int LeastSamples = 2;
    private const int MostSamples = 512;
    private const int BarRoom = 96;

    // Two maps fit side by side on the page.
    private const int MapSide = 340;

    public static Figure Draw(Grid grid, double[] field) => grid.Dimension == 1 ? Line(grid, field) : Maps(grid, field);

    private static Figure Line(Grid grid, double[] field)
    {
        var x = Scale.Linear(grid.Domain[0].Lower, grid.Domain[0].Upper, 6);
        var figure = Figure.WithAxes(500, 300, x, Scale.Around(field, 6), "x", null, out var panel);

        // The lowest and the highest of each run of nodes keep every peak of a long field.
        int run = ((field.Length - 1) / (2 * MostSamples)) + 1;
        var nodes = Enumerable.Range(0, field.Length).Chunk(run)
            .SelectMany(part => new[] { part.MinBy(i => field[i]), part.MaxBy(i => field[i]) }.Distinct().Order());
        panel.Line(nodes.Select(i => (grid.Coordinate(0, i + 1), field[i])), Palette.Main);
        return figure;
    }

    private static Figure Maps(Grid grid, double[] field)
    {
        (int Across, int Up)[] planes = grid.Dimension == 2 ? [(0, 1)] : [(0, 1), (0, 2), (1, 2)];
        int side = planes.Length == 1 ? MapSide : 240;
        int top = planes.Length == 1 ? 10 : 26;
        double longest = grid.Domain.Max(axis => axis.Upper - axis.Lower);

        // Lengths are to scale, but for a thin domain, which would vanish.
        int Pixels(int axis) =>
            (int)Math.Max(side / 4, side * (grid.Domain[axis].Upper - grid.Domain[axis].Lower) / longest);
        Scale Axis(int axis) => Scale.Linear(grid.Domain[axis].Lower, grid.Domain[axis].Upper, 1 + (Pixels(axis) / 50));
        float Room((int Across, int Up) plane) => Panel.LeftMargin(Axis(plane.Up), true) + Pixels(plane.Across) + 16;

        var (low, high) = Scale.Range(field);
        int height = planes.Max(plane => Pixels(plane.Up));
        var colours = Scale.Linear(low, high, 2 + (height / 60));
        float barRoom = Math.Max(BarRoom, 40 + (colours.LongestText * Label.CharacterWidth));
        var figure = new Figure((int)(planes.Sum(Room) + barRoom), top + height + (int)Figure.Bottom);
        int peak = Enumerable.Range(0, field.Length).MaxBy(i => Math.Abs(field[i]));
        float right = 0, bottom = top + height;
        foreach (var (across, up) in planes)
        {
            right += Room((across, up));
            var area = new PixelRect(right - 16 - Pixels(across), right - 16, bottom, bottom - Pixels(up));
            var panel = figure.Add(area, Axis(across), Axis(up)).WithTickLabels(Name(across), Name(up));
            Paint(panel, Slice(grid, field, across, up, peak), Cells(grid, across), Cells(grid, up), colours);
            if (grid.Dimension == 3)
            {
                int normal = 3 - across - up;
                double at = grid.Coordinate(normal, Index(grid, peak, normal) + 1);
                panel.Labels.Add(
                    new Label($"{Name(normal)} = {Wording.Number(at, 4)}", area.HorizontalCenter, area.Top - 13));
            }
        }

        AddColourBar(figure, new PixelRect(right + 4, right + 18, bottom, top), colours);
        return figure;
    }

    private static void AddColourBar(Figure figure, PixelRect area, Scale colours)
    {
        var bar = figure.Add(area, new Scale(0, 1, []), colours with { Ticks = [] });
        var shades = new double[256, LeastSamples];
        for (int i = 0; i < 256; i++)
            shades[i, 0] = shades[i, 1] = colours.High - ((colours.High - colours.Low) * i / 255);
        Paint(bar, shades, (0, 1), (colours.Low, colours.High), colours);
        foreach (var (position, text) in colours.Ticks)
        {
            bar.Line([(0.65, position), (1, position)], Colors.White);
            bar.Labels.Add(new Label(text, area.Right + 6, bar.Y(position), Anchor.Start));
        }
    }

    private static void Paint(Panel panel, double[,] values, (double, double) x, (double, double) y, Scale colours)
    {
        var map = panel.Plot.Add.Heatmap(values);
        map.Colormap = Palette.Map;
        map.ManualRange = new ScottPlot.Range(colours.Low, colours.High);
        map.Rectangle = new CoordinateRect(x.Item1, x.Item2, y.Item1, y.Item2);
        panel.Plot.HideGrid();
    }

    // Rows run from the top, as in an image. A large grid is thinned to what a screen can show.
    private static double[,] Slice(Grid grid, double[] field, int across, int up, int through)
    {
        int corner = through - (Index(grid, through, across) * Stride(grid, across))
            - (Index(grid, through, up) * Stride(grid, up));
        int[] columns = Offsets(across), rows = Offsets(up);
        var slice = new double[rows.Length, columns.Length];
        for (int j = 0; j < rows.Length; j++)
        {
            for (int i = 0; i < columns.Length; i++)
                slice[rows.Length - 1 - j, i] = field[corner + columns[i] + rows[j]];
        }

        return slice;

        int[] Offsets(int axis)
        {
            int points = grid.Points[axis], count = Math.Clamp(points, LeastSamples, MostSamples);
            return [.. Enumerable.Range(0, count).Select(k => (int)((k + 0.5) * points / count) * Stride(grid, axis))];
        }
    }

    // Each unknown colours the cell around its node.
    private static (double, double) Cells(Grid grid, int axis) =>
        (grid.Domain[axis].Lower + (grid.Step(axis) / 2), grid.Domain[axis].Upper - (grid.Step(axis) / 2));

    private static int Stride(Grid grid, int axis) => grid.Points.Take(axis).Aggregate(1, (a, b) => a * b);

    private static int Index(Grid grid, int unknown, int axis) => unknown / Stride(grid, axis) % grid.Points[axis];

    private static string Name(int axis) => Grid.AxisNames[axis].ToString();
}
