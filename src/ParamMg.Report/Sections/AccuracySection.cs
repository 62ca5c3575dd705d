using ParamMg.Solutions;
using static System.FormattableString;

namespace ParamMg.Report.Sections;

/// <summary>How far the page can be trusted: the verdict, and the errors that were measured.</summary>
internal static class AccuracySection
{
    public static void Write(Html html, Solution solution)
    {
        var report = solution.Report;
        html.Element(
            "p",
            report.Converged
                ? $"Converged. {Achievement(report)}"
                : $"Not converged: {Wording.Shortfall(report)}. Every figure below may be inaccurate.",
            report.Converged ? "verdict" : "verdict failed");
        if (Wording.StepWarning(solution) is { } ofStep)
            html.Element("p", ofStep, "warning");
        if (report.Error is not { } error)
            return;

        using var section = html.Open("section");
        html.Element("h2", "Accuracy");
        string sampled = report.ResidualKind == ResidualKind.Sampled ? ", sampled" : "";
        html.Facts(
        [
            ("Error of the field", Small(error)),
            .. report.OutputErrors.Count > 1 ? [("Largest error of an output", Small(report.OutputErrors.Max()))]
                : solution.Outputs.Zip(report.OutputErrors, (output, own) => ($"Error of {output.Name}", Small(own))),
            ("Residual" + sampled, Small(report.Residual)),
        ]);
        if (report.OutputErrors.Count > 1)
        {
            html.LongTable(
                "Each output's error", ["Output", "Error"],
                [.. solution.Outputs.Zip(report.OutputErrors, (output, own) => new[] { output.Name, Small(own) })]);
        }

        html.Element(
            "p",
            "Errors are relative, and measured against fresh solves. Each is a root mean square over the parameters." +
                WorstPoint(solution),
            "remark");
    }

    public static string Small(double error) => Invariant($"{error:0.0e0}");

    private static string Achievement(SolveReport report) => report is { Error: { } error, RequestedError: { } asked }
        ? Invariant($"The measured error of the field is {Small(error)}, where {asked:0.##e0} was asked for.")
        : Invariant($"The residual over the whole parameter grid is {report.Residual:0.00e0}, ") +
            Invariant($"for a tolerance of {report.Tolerance:0.##e0}.");

    private static string WorstPoint(Solution solution)
    {
        var settings = solution.Parameters.Zip(
            solution.Report.WorstPoint, (parameter, value) => $"{parameter.Name}={Wording.Number(value)}");
        return solution.Report is { WorstError: { } worst, WorstPoint.Count: > 0 }
            ? $" The worst point that was checked has the error {Small(worst)}: {string.Join(", ", settings)}."
            : "";
    }
}
