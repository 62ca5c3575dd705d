using ParamMg.Cli.Hosting;
using ParamMg.Solutions;
using static System.FormattableString;

namespace ParamMg.Cli.Commands;

/// <summary>The outcome of a solve, for a reader or for a script.</summary>
internal static class SolveSummary
{
    public static void Print(Terminal terminal, string output, Solution solution) =>
        terminal.Result(Columns.Align([.. Rows(solution), ["Saved", output]]));

    public static IEnumerable<string[]> Rows(Solution solution)
    {
        var (report, ranks) = (solution.Report, solution.Tensor.Ranks);
        string outcome = report.Converged ? "converged" : "NOT CONVERGED";
        string smoother = report.Smoother is null ? "" : $" with {report.Smoother}";
        string residual = Invariant($"{report.Residual:0.00e0}")
            + (report.ResidualKind == ResidualKind.Sampled ? ", sampled" : "")
            + (report.Error is null ? $", {outcome}" : "")
            + (double.IsFinite(report.Tolerance) ? Invariant($" (tolerance {report.Tolerance:0.##e0})") : "");
        foreach (string[] row in ErrorRows(solution, outcome))
            yield return row;
        yield return ["Residual", residual];
        yield return
        [
            "Method",
            Invariant($"{report.Method}{smoother} on {report.Backend}, ") +
                Invariant($"{Wording.Count(report.Iterations, "iteration")} in {report.Seconds:0.000} s"),
        ];
        if (report.LinearSolver.Length > 0)
            yield return ["Samples", report.LinearSolver];
        yield return ["Rank", Invariant($"{ranks[solution.Tensor.Tree.LeafOf(0)]} in space, {ranks.Max()} at most")];
    }

    public static void PrintJson(Terminal terminal, string problem, string output, Solution solution) =>
        terminal.JsonResult(json =>
        {
            json.WriteString("problem", problem);
            json.WriteString("solution", output);
            SolveJson.Write(json, solution);
        });

    public static void PrintJson(Terminal terminal, string problem, Failure failure) =>
        terminal.JsonResult(json =>
        {
            json.WriteString("problem", problem);
            json.WriteBoolean("converged", false);
            json.WriteString("error", failure.Message);
            json.WriteNumber("exit_code", (int)failure.Code);
        });

    private static IEnumerable<string[]> ErrorRows(Solution solution, string outcome)
    {
        // More outputs or parameters than these would not fit on a line. The JSON has them all.
        const int MostOutputs = 4, MostParameters = 6;
        var report = solution.Report;
        if (report.Error is not { } error)
            yield break;

        yield return ["Error", Invariant($"{error:0.0e0}, {outcome} (asked for {report.RequestedError:0.##e0})")];
        string[] outputs = [.. solution.Outputs.Zip(report.OutputErrors).OrderByDescending(pair => pair.Second)
            .Select(pair => Invariant($"{pair.First.Name} {pair.Second:0.0e0}"))];
        if (outputs.Length > 0)
            yield return ["", $"in outputs: {Abridge(outputs, MostOutputs)}"];
        string[] point =
            [.. solution.Parameters.Zip(report.WorstPoint, (p, value) => Invariant($"{p.Name} = {value:G4}"))];
        if (point.Length > 0)
            yield return ["Worst", Invariant($"{report.WorstError:0.0e0} at {Abridge(point, MostParameters)}")];
        if (report.TimeStepError is { } ofStep)
            yield return ["Time step", Invariant($"adds an error of about {ofStep:0.0e0} of the change in time")];
    }

    private static string Abridge(string[] items, int most) =>
        string.Join(", ", items.Take(most)) + (items.Length > most ? $" and {items.Length - most} more" : "");
}
