using System.CommandLine;
using System.Numerics;
using System.Runtime.InteropServices;
using ParamMg.Cli.Hosting;
using ParamMg.Dense;
using ParamMg.Files;
using ParamMg.Problems;
using static System.FormattableString;

namespace ParamMg.Cli.Commands;

/// <summary>parammg info: what is in a file, or what this machine offers.</summary>
internal sealed class InfoCommand : Subcommand
{
    private readonly Argument<string> _file = Flags.File("FILE", "A problem file or a solution.");

    private readonly Option<bool> _numbering =
        Flags.Switch("--numbering", "List the node and component of each unknown of a problem from Abaqus, as CSV.");

    public InfoCommand() : base(
        "info", "Describe a problem or a solution; alone, the back ends, SIMD width and threads.")
    {
        _file.Arity = ArgumentArity.ZeroOrOne;
        Add(_file);
        Add(_numbering);
    }

    public override ExitCode Run(ParseResult parsed, Context context)
    {
        if (parsed.GetValue(_numbering))
            return ListNumbering(parsed.GetValue(_file), context.Terminal);
        List<string[]> rows;
        if (parsed.GetValue(_file) is not { } path)
        {
            rows = [.. Machine(parsed, context)];
        }
        else if (path.EndsWith(".npz", StringComparison.OrdinalIgnoreCase)
            || (Fingerprint.CanBeReadAgain(path) && SolutionFile.Recognises(path)))
        {
            var solution = LoadSolution(path, parsed, context);
            rows =
            [
                ["Solution", path],
                .. Shape(solution.Unknowns, solution.Grid, solution.Parameters, solution.Outputs),
                .. SolveSummary.Rows(solution),
                ["Tree", solution.Tensor.Tree.ToString()],
                ["Ranks", string.Join(" ", solution.Tensor.Ranks)],
                .. solution.Report.Notes.Select(note => new[] { "Note", note }),
            ];
        }
        else
        {
            var file = ProblemFile.Read(path);
            var problem = file.Problem;
            rows =
            [
                ["Problem", path],
                .. Shape(problem.Unknowns, problem.Grid, problem.Parameters, problem.Outputs),
                .. file.Notes.Select(note => new[] { "Note", note }),
            ];
        }

        context.Terminal.Result(Columns.Align(rows));
        return ExitCode.Done;
    }

    private static ExitCode ListNumbering(string? path, Terminal terminal)
    {
        var labels = ProblemFile.Read(path ?? throw new InputException("--numbering needs a problem file.")).Numbering;
        if (labels.Count == 0)
            throw new InputException($"{path}: No matrix names nodes, so the unknowns are in the order of the rows.");
        var rows = labels.Select((label, index) => Invariant($"{index + 1},{label.Node},{label.Component}"));
        terminal.Result(string.Join('\n', rows.Prepend("unknown,node,component")));
        return ExitCode.Done;
    }

    private static IEnumerable<string[]> Shape(
        int unknowns, Grid? grid, IReadOnlyList<Parameter> parameters, IReadOnlyList<Output> outputs)
    {
        yield return ["Unknowns", Invariant($"{unknowns}") + (grid is null ? "" : $" ({Wording.Shape(grid)})")];
        yield return ["Parameters", Invariant($"{parameters.Count} (grid points: {Wording.GridPoints(parameters)})")];
        if (parameters.Count > 0)
        {
            foreach (string line in Columns.Align([.. parameters.Select(Wording.Row)]).Split('\n'))
                yield return ["", line];
        }

        yield return ["Outputs", string.Join(", ", outputs.Select(output => output.Name).DefaultIfEmpty("none"))];
    }

    private static IEnumerable<string[]> Machine(ParseResult parsed, Context context)
    {
        var chosen = Backends.Get(BackendOf(parsed)).Kind;
        int threads = ThreadsOf(parsed, context);
        yield return ["Version", $"{Wording.Version} on {RuntimeInformation.RuntimeIdentifier}"];
        yield return ["SIMD", Invariant($"{Vector<double>.Count} doubles ({Vector<byte>.Count * 8} bits)")];
        yield return ["Threads", Invariant($"{threads}")];
        yield return ["Memory", Invariant($"{Limits.AvailableBytes / 1e9:0.#} GB")];
        yield return ["Back end", Backends.Name(chosen)];
        foreach (var status in new[] { Backend.Mkl, Backend.OpenBlas, Backend.Managed }.Select(Backends.Probe))
        {
            yield return ["  " + Backends.Name(status.Backend), status.Version?.Trim() ?? "not available; tried:"];
            foreach (string place in status.IsAvailable ? status.Path is null ? [] : [status.Path] : status.Failures)
                yield return ["", place];
        }
    }
}
