using System.CommandLine;
using ParamMg.Cli.Hosting;
using ParamMg.Files;
using ParamMg.Files.Export;
using ParamMg.Mpi;
using ParamMg.Report.Fields;
using ParamMg.Solvers;
using static System.FormattableString;

namespace ParamMg.Cli.Commands;

/// <summary>parammg batch: a solve for each point of a list.</summary>
internal sealed class BatchCommand : Subcommand
{
    private readonly Argument<string> _problem = Flags.File("PROBLEM.toml", "The problem file.");

    private readonly Option<string?> _at = PointFlags.At();

    private readonly Option<string?> _points = PointFlags.Points();

    private readonly Option<int?> _sample =
        Flags.Count("--sample", "N", "Draw N random points, and print Monte Carlo estimates of the outputs.");

    private readonly Option<string?> _output = Flags.Text(
        "--output", "FILE", "A .npy, .csv, .mtx, .vti, .vtu or .pvd file. Default: CSV on standard output.", "-o");

    private readonly Option<bool> _outputs = Flags.Switch("--outputs", "Write the outputs in place of the fields.");

    private readonly Option<bool> _json = Flags.Switch("--json", "Print the summary as a line of JSON.");

    private readonly Option<bool> _resume =
        Flags.Switch("--resume", "Keep the rows of an unfinished run with the same inputs, if there is one.");

    private readonly SolverFlags _solver = new();

    public BatchCommand() : base("batch", "Solve at listed or random points, on or off the parameter grid.")
    {
        Add(_problem);
        Add([_at, _points, _sample, _output, _outputs, _json, _resume, .. _solver.OfBatch]);
    }

    public override ExitCode Run(ParseResult parsed, Context context)
    {
        string path = parsed.GetRequiredValue(_problem);
        var (listed, output) = (parsed.GetValue(_points), parsed.GetValue(_output));
        CheckFlags(parsed);
        var file = context.OpenProblem(path);
        var (problem, options, terminal) = (file.Problem, OptionsFor(file, parsed, context), context.Terminal);
        string[] inputs = listed is null ? [.. file.InputFiles] : [.. file.InputFiles, listed];
        if (output is not null)
            OutputPaths.Check(output, inputs);
        context.LoadBackend(options.Backend);
        terminal.Notes(file.Notes);

        var sample = parsed.GetValue(_sample) is null ? null : new MonteCarlo(problem);
        if (sample is not null && output is null && problem.Outputs.Count == 0)
            throw new InputException(
                $"{path} has no outputs to estimate. Add an [[output]] table, or save the fields with -o.");
        using var points =
            new BatchPoints(problem, listed, parsed.GetValue(_at), parsed.GetValue(_sample), options.Seed, terminal);
        bool outputs = WantsOutputs(parsed);
        var layout = RowLayout.Of(problem, path, outputs);
        layout = points.AreHistories ? layout with { Times = points.RowsOfPoint } : layout;
        string settings = Invariant($"{options.Tolerance} {outputs}{options.Error}{points.Settings}");
        using var rows = output is null
            ? BatchOutput.Streaming(sample is null ? FieldWriter.CreateCsv(terminal.Output, layout) : null)
            : BatchOutput.Open(
                new(output, layout, inputs, settings, parsed.GetValue(_resume)), points.ReadAgain(), context);

        // A status line would be drawn among rows that go to the same screen.
        var summary = new BatchSummary(problem, points, rows, sample);
        Func<string>? progress = terminal.ShowsProgress && (output is not null || sample is not null || terminal.Verbose
            || Console.IsOutputRedirected) ? summary.Progress : null;
        if (progress is not null)
            terminal.Progress(progress);

        var solver = new BatchSolver(problem, BatchOptions.From(options));
        var solve = CallOf(solver, outputs);
        var shared = context.Coordinator is { } ranks ? new SharedBatch(solver, solve, ranks, layout.Length) : null;
        if (!SolveRest(shared is null ? solve : shared.Solve, points, rows, summary, progress, context))
            return ExitCode.Terminated;
        rows.Commit();
        var tally = shared?.Tally ?? BatchTally.Of(solver);
        return summary.Conclude(solver, tally, options.Demands, output, parsed.GetValue(_json), terminal);
    }

    public override SharedProblem Assist(int index, ParseResult parsed, Context context)
    {
        var file = ProblemFile.Read(parsed.GetRequiredValue(_problem));
        return new SharedProblem(Fingerprint.OfFiles(file.InputFiles), () =>
        {
            var solver = new BatchSolver(file.Problem, BatchOptions.From(OptionsFor(file, parsed, context)));
            var solve = CallOf(solver, WantsOutputs(parsed));
            return (request, assistant) => SharedBatch.Assist(request, assistant, solver, solve);
        });
    }

    /// <summary>False if the ranks of a job were told to terminate. A single process just dies of SIGTERM.</summary>
    private static bool SolveRest(
        BatchCall solve, BatchPoints points, BatchOutput rows, BatchSummary summary, Func<string>? progress,
        Context context)
    {
        var terminal = context.Terminal;
        var waiting = new Queue<PointRow>();
        (long Line, BatchStatus Status) reported = default;
        var terminating = context.Communicator?.Terminating ?? default;
        context.Signals.OnTerminate = context.Communicator is { } ranks ? ranks.RequestTermination : null;
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(context.Cancellation, terminating);
        try
        {
            solve(Unsolved(), Receive, stop.Token);
            return true;
        }
        catch (OperationCanceledException) when (terminating.IsCancellationRequested)
        {
            return false;
        }

        IEnumerable<double[]> Unsolved()
        {
            long done = rows.Count;
            foreach (var row in points.ReadRows().SkipWhile(_ => done-- > 0))
            {
                waiting.Enqueue(row);

                // A point of the wrong length keeps an unreadable row's place, and comes back as bad.
                yield return row.Values ?? [.. points.Unknown(), 0];
            }
        }

        void Receive(BatchResult result)
        {
            var row = waiting.Dequeue();
            rows.Append(row.Values ?? points.Unknown(), result.Field, result.Status);
            summary.Add(result);

            // The steps of a history fail together, and are reported once.
            if (result.Status == BatchStatus.BadPoint && reported != (row.Line, result.Status))
                terminal.Error(row.Error ?? $"{points.Name(row)}: {result.Error}");
            else if (result.Status == BatchStatus.NotConverged && reported != (row.Line, result.Status))
                terminal.Warning($"{points.Name(row)} did not converge. {result.Error}");
            reported = (row.Line, result.Status);
            if (progress is not null)
                terminal.Progress(progress);
        }
    }

    // Under MPI each rank does this, so that only the outputs travel.
    private static BatchCall CallOf(BatchSolver solver, bool outputsOnly) => !outputsOnly ? solver.Solve
        : (points, receive, cancellation) =>
            solver.Solve(points, result => receive(result with { Field = result.Outputs }), cancellation);

    private bool WantsOutputs(ParseResult parsed) =>
        parsed.GetValue(_outputs) || (parsed.GetValue(_sample) is not null && parsed.GetValue(_output) is null);

    private void CheckFlags(ParseResult parsed)
    {
        var (output, samples) = (parsed.GetValue(_output), parsed.GetValue(_sample) is not null);
        bool[] sources = [parsed.GetValue(_at) is not null, parsed.GetValue(_points) is not null, samples];
        string? fault = sources.Count(static given => given) > 1 ? "Give only one of --at, --points and --sample."
            : output is not null && FieldFiles.IsPicture(output)
                ? $"{output}: A picture shows one field, and a batch has many. Use .vti or .npy."
            : parsed.GetValue(_json) && output is null && !samples
                ? "--json and the rows cannot share standard output. Give a file for the rows with -o."
            : parsed.GetValue(_resume) && output is null ? "--resume continues a file. Give it with -o."
            : parsed.GetValue(_resume) && samples
                ? "--resume cannot continue --sample, whose estimates need every point. Leave one out."
            : null;
        if (fault is not null)
            throw new InputException(fault);
    }

    private SolverOptions OptionsFor(ProblemFile file, ParseResult parsed, Context context)
    {
        // The file's max-iterations counts the cycles or sweeps of solve, and not the CG steps of one point.
        var options = _solver.Override(file.Options with { MaxIterations = null }, parsed);
        return WithCommonFlags(options, parsed, context);
    }
}
