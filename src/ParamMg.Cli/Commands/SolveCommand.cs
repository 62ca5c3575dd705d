using System.CommandLine;
using System.Diagnostics;
using ParamMg.Cli.Hosting;
using ParamMg.Dense;
using ParamMg.Files;
using ParamMg.Mpi;
using ParamMg.Samples;
using ParamMg.Solutions;
using ParamMg.Solvers;
using static System.FormattableString;

namespace ParamMg.Cli.Commands;

/// <summary>parammg solve: from problem files to solution files.</summary>
internal sealed class SolveCommand : Subcommand
{
    private readonly Argument<string[]> _problems = new("PROBLEM.toml")
    {
        Description = "The problem file. Several are solved in turn, with a line of JSON for each.",
        Arity = ArgumentArity.OneOrMore,
        Validators = { result => Flags.RefuseEmpty(result, "PROBLEM.toml") },
    };

    private readonly Option<string?> _output = Flags.Text(
        "--output", "SOLUTION.npz", "A file or a folder. Default: PROBLEM.solution.npz, beside the problem.", "-o");

    private readonly Option<bool> _json = Flags.Switch("--json", "Print the outcome as a line of JSON.");

    private readonly Option<string?> _initial =
        Flags.Text("--initial", "SOLUTION.npz", "Continue from this solution. It may be the output.");

    private readonly SolverFlags _solver = new();

    public SolveCommand() : base("solve", "Solve for all values of the parameters, and save the solution.")
    {
        Add(_problems);
        Add([_output, _json, _initial, .. _solver.OfSolve]);
    }

    public override ExitCode Run(ParseResult parsed, Context context)
    {
        // It is not disposed, because a signal may come at any time.
        var stop = CancellationTokenSource.CreateLinkedTokenSource(context.Communicator?.Terminating ?? default);
        context.Signals.OnTerminate = stop.Cancel;

        // A bad flag is reported once, before any file is read.
        _solver.Override(new SolverOptions(), parsed);
        string[] problems = parsed.GetRequiredValue(_problems);
        string[] outputs = SolutionPaths.For(problems, parsed.GetValue(_output));
        var initial = parsed.GetValue(_initial) is { } path ? LoadSolution(path, parsed, context) : null;
        if (problems.Length == 1)
            return Solve(0, parsed.GetValue(_json));

        var worst = ExitCode.Done;
        for (int index = 0; index < problems.Length; index++)
            worst = Failure.Worse(worst, SolveOneOfMany(index));
        return worst;

        ExitCode Solve(int index, bool json)
        {
            var file = context.OpenProblem(problems[index], index);
            OutputPaths.Check(outputs[index], file.InputFiles);
            var options = OptionsFor(file, parsed, context);
            options = options with { Initial = initial ?? options.Initial, StopToken = stop.Token };
            var solution = SolveAndSave(problems[index], file, options, outputs[index], context);
            if (json)
                SolveSummary.PrintJson(context.Terminal, problems[index], outputs[index], solution);
            else if (!context.Terminal.Quiet)
                SolveSummary.Print(context.Terminal, outputs[index], solution);
            if (solution.Report.Converged)
                return ExitCode.Done;
            context.Terminal.Warning(
                $"{problems[index]} did not converge: {Wording.Shortfall(solution.Report)}. The best result is in " +
                $"{outputs[index]}, marked as not converged. {Wording.Remedy(solution.Report)}");
            return ExitCode.NotConverged;
        }

        ExitCode SolveOneOfMany(int index)
        {
            var failure =
                new Failure(ExitCode.NotConverged, $"{problems[index]} was left out: the job was told to stop.");
            try
            {
                if (!stop.IsCancellationRequested)
                    return Solve(index, json: true);
            }
            catch (Exception exception) when (
                exception is not (MpiException or OperationCanceledException)
                && !DescriptorStream.IsBrokenPipe(exception) && !context.Signals.IsDying)
            {
                failure = Failure.Of(exception);
            }

            bool named = failure.Message.Contains(problems[index], StringComparison.Ordinal);
            context.Terminal.Error(named ? failure.Message : $"{problems[index]}: {failure.Message}");
            SolveSummary.PrintJson(context.Terminal, problems[index], failure);
            return failure.Code;
        }
    }

    public override SharedProblem Assist(int index, ParseResult parsed, Context context)
    {
        var file = ProblemFile.Read(parsed.GetRequiredValue(_problems)[index]);
        var options = OptionsFor(file, parsed, context);
        return new SharedProblem(Fingerprint.OfFiles(file.InputFiles), () =>
        {
            var workspace = new Workspace(Backends.Get(options.Backend), options.Threads!.Value);
            var samples = SampleSolvers.Create(file.Problem.System, options.Samples);
            return (request, assistant) => SharedSamples.Assist(request, assistant, samples, workspace);
        });
    }

    private static Solution SolveAndSave(
        string name, ProblemFile file, SolverOptions options, string output, Context context)
    {
        var terminal = context.Terminal;
        context.LoadBackend(options.Backend);
        terminal.Notes(file.Notes);
        if (context.Coordinator is { } coordinator)
            options = options with { ShareSamples = local => new SharedSamples(local, coordinator) };

        Solution solution;
        try
        {
            var progress = terminal.ShowsProgress ? new ProgressText(terminal, name) : null;
            solution = Solver.Solve(file.Problem, options, progress, context.Cancellation);
        }
        catch (InputException failure)
        {
            throw new InputException($"{name}: {failure.Message}", failure);
        }

        SolutionFile.Save(solution, output);
        string? ofStep = Wording.StepWarning(solution);
        terminal.Notes(solution.Report.Notes.Where(note => note != ofStep));
        if (ofStep is not null)
            terminal.Warning($"{name}: {ofStep}");
        if (context.Coordinator is not null && solution.Report.Method != "projection")
            terminal.Note("Rank 0 has worked alone. Only --method projection shares its work among ranks.");
        return solution;
    }

    private SolverOptions OptionsFor(ProblemFile file, ParseResult parsed, Context context) =>
        WithCommonFlags(_solver.Override(file.Options, parsed), parsed, context);

    private sealed class ProgressText : IProgress<SolveProgress>
    {
        private readonly Terminal _terminal;
        private readonly string _name;
        private readonly Stopwatch _clock = Stopwatch.StartNew();

        public ProgressText(Terminal terminal, string problem)
        {
            (_terminal, _name) = (terminal, Path.GetFileName(problem));
            if (!terminal.Verbose)
                terminal.Progress(() => $"{Start}: setting up");
        }

        // The time stands early in the line, since a narrow terminal cuts off its end.
        private string Start => $"{_name}, {Wording.Clock(_clock.Elapsed)}";

        public void Report(SolveProgress value) => _terminal.Progress(() =>
            $"{Start}: {value.Stage} {value.Iteration}"
            + (value.Error is { } error ? Invariant($", error {error:0.0e0}") : "")
            + (double.IsNaN(value.Residual) ? "" : Invariant($", residual {value.Residual:0.0e0}"))
            + $", rank {value.Rank}");
    }
}
