using System.Text.Json;
using ParamMg.Solutions;

namespace ParamMg.Report;

/// <summary>The outcome of a solve as JSON, alike on the command line, in C and in Python.</summary>
internal static class SolveJson
{
    public static void Write(Utf8JsonWriter json, Solution solution)
    {
        var report = solution.Report;
        json.WriteBoolean("converged", report.Converged);
        json.WriteString("stop_reason", Word(report.StopReason));
        json.WriteString("method", report.Method);
        json.WriteString("smoother", report.Smoother);
        json.WriteString("backend", report.Backend);
        json.WriteString("linear_solver", report.LinearSolver);
        json.WriteNumber("iterations", report.Iterations);
        json.Number("residual", report.Residual);
        json.Number("tolerance", report.Tolerance);
        json.WriteString("residual_kind", Word(report.ResidualKind));
        WriteErrors(json, solution);
        json.Array("history", report.History, json.Value);
        json.WriteString("tree", solution.Tensor.Tree.ToString());
        json.Array("ranks", solution.Tensor.Ranks, json.WriteNumberValue);
        json.Number("seconds", report.Seconds);
        json.Array("notes", report.Notes, json.WriteStringValue);
    }

    /// <summary>What has not been measured is null or empty.</summary>
    private static void WriteErrors(Utf8JsonWriter json, Solution solution)
    {
        var report = solution.Report;
        json.Number("error", report.Error ?? double.NaN);
        json.Number("requested_error", report.RequestedError ?? double.NaN);
        ByName("output_errors", solution.Outputs.Select(output => output.Name), report.OutputErrors);
        json.Object("worst", () =>
        {
            ByName("at", solution.Parameters.Select(parameter => parameter.Name), report.WorstPoint);
            json.Number("error", report.WorstError ?? double.NaN);
        });
        json.Number("time_step_error", report.TimeStepError ?? double.NaN);

        void ByName(string member, IEnumerable<string> names, IEnumerable<double> values) => json.Object(member, () =>
        {
            foreach (var (name, value) in names.Zip(values))
                json.Number(name, value);
        });
    }

    private static string Word(Enum choice) => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString());
}
