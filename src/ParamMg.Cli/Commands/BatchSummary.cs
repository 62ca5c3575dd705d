using System.Diagnostics;
using System.Text.Json;
using ParamMg.Cli.Hosting;
using ParamMg.Mpi;
using ParamMg.Problems;
using ParamMg.Samples.Marching;
using ParamMg.Solutions;
using ParamMg.Solvers;
using ParamMg.Solvers.ErrorControl;
using static System.FormattableString;

namespace ParamMg.Cli.Commands;

/// <summary>What a batch says while it runs and when it ends. The errors are the worst of this run's points.</summary>
internal sealed class BatchSummary(Problem problem, BatchPoints points, BatchOutput rows, MonteCarlo? sample)
{
    private readonly long _start = Stopwatch.GetTimestamp();
    private readonly long _resumed = rows.Count;
    private readonly double[] _outputErrors = new double[problem.Outputs.Count];
    private Task<long?>? _total;
    private (long Rows, long Time)? _first;
    private (double Error, double[] Point)? _worst;
    private double _fieldError;
    private double _residual;

    private long Points => rows.Count / points.RowsOfPoint;

    private string RowNoun => points.AreHistories ? "row" : "point";

    public void Add(BatchResult result)
    {
        _first ??= (rows.Count, Stopwatch.GetTimestamp());
        sample?.Add(result);
        if (result.Status == BatchStatus.BadPoint)
            return;

        double error = result.FieldError;
        (_fieldError, _residual) = (Math.Max(_fieldError, error), Math.Max(_residual, result.Residual));
        for (int k = 0; k < _outputErrors.Length; k++)
        {
            _outputErrors[k] = Math.Max(_outputErrors[k], result.OutputErrors[k]);
            error = Math.Max(error, result.OutputErrors[k]);
        }

        if (!(error <= _worst?.Error))
            _worst = (error, [.. result.Point]);
    }

    /// <summary>The status line calls this from its own thread.</summary>
    public string Progress()
    {
        long? total = (_total ??= Task.Run(points.Count)).Wait(TimeSpan.FromMilliseconds(20)) ? _total.Result : null;
        string done = total is { } all
            ? Invariant($"{Points:N0} of {Wording.Count(all, "point")}")
            : Wording.Count(Points, "point");
        string text = $"{done} done, {Wording.Clock(Stopwatch.GetElapsedTime(_start))} elapsed";
        if (_first is not { } first || total is null || rows.Count <= first.Rows)
            return rows.Count == _resumed ? $"{text}, preparing" : text;

        // The set-up before the first result does not come again.
        double share = (double)((total.Value * points.RowsOfPoint) - rows.Count) / (rows.Count - first.Rows);
        var passed = Stopwatch.GetElapsedTime(first.Time);
        return passed.TotalSeconds < 1 ? text : $"{text}, about {Wording.Clock(passed * Math.Max(share, 0))} left";
    }

    /// <summary>Where the rows went to standard output, the summary is only a note.</summary>
    public ExitCode Conclude(
        BatchSolver solver, BatchTally tally, Demands demands, string? output, bool json, Terminal terminal)
    {
        if (json)
            terminal.JsonResult(writer => Write(writer, solver, tally, output));
        else if (output is null && sample is null)
            terminal.Note(Accuracy(solver));
        else if (!terminal.Quiet)
            terminal.Result(string.Join('\n', Lines(solver, output)));
        if (!json && sample is { Outputs.Count: > 0 })
            terminal.Result(Estimates(sample));

        if (rows.Unconverged == 0 && _residual > demands.Residual)
            terminal.Note(Invariant($"Rounding keeps some residuals above {demands.Residual:0e0}. The errors hold."));
        if (StepError.Warning(tally.TimeStepError, problem.Time?.Scheme) is { } ofStep)
            terminal.Warning(ofStep);
        string all = Wording.Count(rows.Count, RowNoun);
        if (rows.Unconverged > 0)
            terminal.Warning(
                $"{rows.Unconverged} of {all} missed the tolerance. Their rows hold the best that was found.");
        if (rows.Bad > 0)
        {
            terminal.Error($"{rows.Bad} of {all} could not be solved. " + (sample is null
                ? "Their rows are NaN, and all others are kept."
                : "The estimates leave them out, and so are not those of the whole distribution."));
        }

        return rows.Bad > 0 ? ExitCode.BadInput : rows.Unconverged > 0 ? ExitCode.NotConverged : ExitCode.Done;
    }

    private IEnumerable<string> Lines(BatchSolver solver, string? output)
    {
        if (output is not null)
            yield return $"Saved {Wording.Count(Points, "point")} in {output}";
        if (Accuracy(solver) is { } accuracy)
            yield return accuracy;
    }

    private string? Accuracy(BatchSolver solver)
    {
        if (_worst is not var (error, point))
            return null;
        string where = point.Length == 0 ? "" : $" (worst at {problem.System.Space.Describe(point)})";
        return Invariant($"Error at most {error:0.0e0}{where}, residual at most {_residual:0.0e0}; ")
            + $"solver: {solver.LinearSolver}";
    }

    private string Estimates(MonteCarlo estimates)
    {
        string when = problem.Time is { } time ? $" at t = {Wording.Number(time.End)}" : "";
        return $"Monte Carlo estimates{when} from {Wording.Count(estimates.Count, "point")}, with standard errors\n"
            + Columns.Align(
            [
                ["output", "mean", "standard deviation", "least", "greatest"],
                .. estimates.Outputs.Select(static output => (string[])
                [
                    output.Name, Wording.Estimated(output.Mean), Wording.Estimated(output.StandardDeviation),
                    Wording.Number(output.Minimum), Wording.Number(output.Maximum),
                ]),
            ]);
    }

    private void Write(Utf8JsonWriter json, BatchSolver solver, BatchTally tally, string? output)
    {
        json.WriteString("file", output);
        json.WriteNumber("points", Points);
        json.WriteNumber("unconverged", rows.Unconverged);
        json.WriteNumber("bad", rows.Bad);
        json.Number("error", _worst is null ? double.NaN : _fieldError);
        json.Object("output_errors", () =>
        {
            foreach (var (k, each) in problem.Outputs.Index())
                json.Number(each.Name, _worst is null ? double.NaN : _outputErrors[k]);
        });
        json.Number("residual", _worst is null ? double.NaN : _residual);
        if (_worst is var (error, point))
        {
            json.Object("worst", () =>
            {
                json.Object("at", () =>
                {
                    foreach (var (parameter, value) in problem.Parameters.Zip(point))
                        json.Number(parameter.Name, value);
                });
                json.Number("error", error);
            });
        }

        if (tally.TimeStepError is { } ofStep)
            json.Number("time_step_error", ofStep);
        json.WriteString("linear_solver", solver.LinearSolver);
        json.WriteNumber("factorisations", tally.Factorisations);
        json.Number("seconds", Stopwatch.GetElapsedTime(_start).TotalSeconds);
        if (sample is not null)
            json.Object("outputs", () => Array.ForEach([.. sample.Outputs], each => Write(json, each)));
    }

    private static void Write(Utf8JsonWriter json, SampledOutput output) => json.Object(output.Name, () =>
    {
        foreach (var (name, estimate) in (ReadOnlySpan<(string, Estimate)>)
            [("mean", output.Mean), ("variance", output.Variance), ("std", output.StandardDeviation)])
        {
            json.Number(name, estimate.Value);
            json.Number($"{name}_standard_error", estimate.StandardError);
        }

        json.Number("min", output.Minimum);
        json.Number("max", output.Maximum);
    });
}
