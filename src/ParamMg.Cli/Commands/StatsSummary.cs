using System.Text.Json;
using ParamMg.Cli.Hosting;
using ParamMg.Problems;
using ParamMg.Solutions;

namespace ParamMg.Cli.Commands;

/// <summary>The statistics of the outputs, for a reader or for a script.</summary>
internal static class StatsSummary
{
    public static void Print(Terminal terminal, IReadOnlyList<Parameter> parameters, List<OutputSummary> outputs) =>
        terminal.Result(string.Join("\n\n", outputs.Select(output => Describe(output, parameters))));

    public static void PrintJson(Terminal terminal, Solution solution, List<OutputSummary> outputs) =>
        terminal.JsonResult(json =>
        {
            json.WriteBoolean("converged", solution.Report.Converged);
            json.Number("residual", solution.Report.Residual);
            json.Object("outputs", () => outputs.ForEach(output =>
                json.Object(output.Statistics.Name, () => Write(json, output, solution.Parameters))));
        });

    private static string Describe(OutputSummary output, IReadOnlyList<Parameter> parameters)
    {
        var statistics = output.Statistics;
        string[][] figures =
        [
            ["mean", Wording.Number(statistics.Mean)],
            ["variance", Wording.Number(statistics.Variance)],
            ["standard deviation", Wording.Number(statistics.StandardDeviation)],
            .. output.Rows(parameters),
        ];
        string[][] indices =
        [
            ["Sobol index", "first", "total"],
            .. parameters.Select((parameter, k) => new[]
            {
                parameter.Name, Wording.Share(statistics.SobolFirst[k]), Wording.Share(statistics.SobolTotal[k]),
            }),
            .. output.StrongestPairs(parameters),
        ];
        return $"{statistics.Name}\n{Columns.Align(figures, "  ")}"
            + (parameters.Count == 0 ? "" : $"\n\n{Columns.Align(indices, "  ")}");
    }

    private static void Write(Utf8JsonWriter json, OutputSummary output, IReadOnlyList<Parameter> parameters)
    {
        var statistics = output.Statistics;
        json.Number("mean", statistics.Mean);
        json.Number("variance", statistics.Variance);
        json.Number("standard_deviation", statistics.StandardDeviation);
        ByParameter("sobol_first", k => statistics.SobolFirst[k]);
        ByParameter("sobol_total", k => statistics.SobolTotal[k]);
        json.Object("sobol_second", () =>
        {
            for (int i = 0; i < parameters.Count - 1; i++)
                ByParameter(parameters[i].Name, j => statistics.SobolSecond(i, j), first: i + 1);
        });
        Extreme("minimum", output.Minimum);
        Extreme("maximum", output.Maximum);
        if (output.Samples == 0)
            return;

        json.WriteNumber("samples", output.Samples);
        json.WriteNumber("seed", output.Seed);
        Estimates("quantiles", "level", "value", output.Quantiles);
        Estimates("exceedance", "threshold", "probability", output.Exceedances);

        void ByParameter(string name, Func<int, double> value, int first = 0) => json.Object(name, () =>
        {
            for (int k = first; k < parameters.Count; k++)
                json.Number(parameters[k].Name, value(k));
        });

        void Extreme(string name, Extremum extremum) => json.Object(name, () =>
        {
            json.Number("value", extremum.Value);
            json.WriteBoolean("exact", extremum.IsExact);
            ByParameter("at", k => extremum.Point[k]);
        });

        void Estimates(
            string name, string given, string found, IEnumerable<(double Given, Estimate Found)> estimates) =>
            json.Objects(name, estimates, estimate =>
            {
                json.Number(given, estimate.Given);
                json.Number(found, estimate.Found.Value);
                json.Number("standard_error", estimate.Found.StandardError);
            });
    }
}
