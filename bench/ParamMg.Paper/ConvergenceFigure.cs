using ScottPlot;
using ScottPlot.TickGenerators;

namespace ParamMg.Paper;

/// <summary>Residuals on a logarithmic axis against the iteration count.</summary>
internal sealed class ConvergenceFigure(string title, bool logarithmicIterations)
{
    private const int MostMarkers = 60;

    private readonly List<(string Label, IReadOnlyList<double> History)> _curves = [];

    public void Add(string label, IReadOnlyList<double> history) => _curves.Add((label, history));

    public void Save(string path)
    {
        using var plot = new Plot();
        foreach (var (label, history) in _curves)
        {
            // The zero start has residual 1, and a place only on a linear axis.
            double[] residuals = logarithmicIterations ? [.. history] : [1, .. history];
            var curve = plot.Add.Scatter(
                residuals.Select((_, i) => logarithmicIterations ? Math.Log10(i + 1) : i).ToArray(),
                Array.ConvertAll(residuals, Math.Log10));
            (curve.LegendText, curve.LineWidth, curve.MarkerSize) = (label, 2, history.Count <= MostMarkers ? 6 : 0);
        }

        plot.Axes.Left.TickGenerator = Decades(power => $"1e{power:0}");
        plot.Axes.Bottom.TickGenerator = logarithmicIterations
            ? Decades(power => $"{Math.Pow(10, power):N0}")
            : new NumericAutomatic { IntegerTicksOnly = true };
        plot.Title(title);
        plot.XLabel("Iterations");
        plot.YLabel("Relative residual");
        plot.ShowLegend(Edge.Right);
        plot.SavePng(path, 860, 460);
    }

    private static NumericAutomatic Decades(Func<double, string> label) =>
        new() { IntegerTicksOnly = true, MinorTickGenerator = new LogMinorTickGenerator(), LabelFormatter = label };
}
