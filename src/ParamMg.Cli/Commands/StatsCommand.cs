using System.CommandLine;
using ParamMg.Cli.Hosting;
using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Solvers;

namespace ParamMg.Cli.Commands;

/// <summary>parammg stats: moments, Sobol indices and extremes of the outputs, and the same of the field.</summary>
internal sealed class StatsCommand : Subcommand
{
    private const int MostSamples = 100_000_000;

    private readonly Argument<string> _solution = Flags.File("SOLUTION.npz", "A solution that solve has saved.");

    private readonly Option<bool> _json = Flags.Switch("--json", "Print the statistics as a line of JSON.");

    private readonly Option<string?> _at =
        Flags.Text("--at", "t=T", "In time, the statistics at this time in place of series over all.");

    private readonly StatsFields _fields = new();

    private readonly Option<string[]> _groups = new("--group")
    {
        HelpName = "NAME=p1,p2",
        Description = "Give the joint Sobol indices of these parameters or groups too. May be repeated.",
    };

    private readonly Option<string?> _quantiles =
        Flags.Text("--quantiles", "0.05,0.5,0.95", "Estimate these quantiles of each output.");

    private readonly Option<string[]> _exceed = new("--exceed")
    {
        HelpName = "[OUTPUT=]VALUE",
        Description = "Estimate the probability that an output, or each, is above VALUE. May be repeated.",
    };

    private readonly Option<int?> _samples =
        Flags.Count("--samples", "N", "Samples for the estimates. Default: 100000, or more for rare events.");

    private readonly Option<int?> _seed = Flags.Count("--seed", "S", "The seed of the samples. Default: 0.");

    public StatsCommand() : base("stats", "Compute means, variances, sensitivities, extremes and quantiles.")
    {
        Add(_solution);
        Add([_json, _at, .. _fields.Options, _groups, _quantiles, _exceed, _samples, _seed]);
    }

    public override ExitCode Run(ParseResult parsed, Context context)
    {
        string path = parsed.GetRequiredValue(_solution);
        var (samples, seed) = (parsed.GetValue(_samples), parsed.GetValue(_seed) ?? 0);
        OptionChecks.Between("--samples", samples ?? MostSamples, 2, MostSamples);
        string[] exceed = parsed.GetValue(_exceed) ?? [];
        bool unspecified = exceed.Length == 0 && (samples ?? parsed.GetValue(_seed)) is not null;
        double[] levels = Levels(parsed.GetValue(_quantiles) ?? (unspecified ? "0.05,0.5,0.95" : null));

        var solution = LoadSolution(path, parsed, context);
        solution = parsed.GetValue(_at) is { } at ? solution.At(TimeOf(at, solution, path)) : solution;
        var thresholds = Array.ConvertAll(exceed, text => Threshold(text, solution));
        var groups = Groups(parsed.GetValue(_groups) ?? [], solution);
        int fields = _fields.Write(solution, path, groups, parsed, context.Terminal);
        if (solution.Outputs.Count == 0 && fields == 0)
        {
            context.Terminal.Warning(
                $"{path} has no outputs. Add [[output]] to the problem, or ask for --mean or --variance.");
        }

        var outputs = solution.Outputs;
        List<T> OfOutputs<T>(Func<string, double[], (T, string?)> summarise) => [.. outputs.Select((output, index) =>
        {
            context.Terminal.Progress(() => $"statistics of {output.Name}");
            var (summary, warning) =
                summarise(output.Name, [.. thresholds.Where(t => (t.Output ?? index) == index).Select(t => t.Value)]);
            if (warning is not null)
                context.Terminal.Warning(warning);
            return summary;
        })];

        if (solution.Time is not null)
        {
            var series = OfOutputs((name, own) =>
            {
                var history = solution.History(name);
                var summary = HistorySummary.Of(history, levels, own, samples, seed);
                return (summary with { Groups = groups }, history.Warning);
            });
            if (parsed.GetValue(_json))
                context.Terminal.JsonResult(json => HistoryStats.Write(json, solution, series));
            else if (series.Count > 0)
                context.Terminal.Result(HistoryStats.Describe(series));
            return ExitCode.Done;
        }

        var summaries = OfOutputs((name, own) =>
        {
            var statistics = solution.Statistics(name);
            var summary = OutputSummary.Of(statistics, levels, own, samples, seed);
            return (summary with { Groups = groups }, statistics.Warning);
        });
        if (parsed.GetValue(_json))
            StatsSummary.PrintJson(context.Terminal, solution, summaries);
        else if (summaries.Count > 0)
            StatsSummary.Print(context.Terminal, solution.Parameters, summaries);
        return ExitCode.Done;
    }

    private static double TimeOf(string text, Solution solution, string path)
    {
        if (solution.Time is null)
            throw new InputException($"--at gives a time, but {path} is steady. Leave it out.");
        string[] parts = text.Split('=', StringSplitOptions.TrimEntries);
        return (parts is ["t" or "T", string value] ? Flags.TryNumber(value) : null)
            ?? throw new InputException($"--at: \"{text}\" is not a time. Write it like t=0.5.");
    }

    private static double[] Levels(string? text) => Array.ConvertAll(text?.Split(',') ?? [], item =>
        Flags.TryNumber(item) is > 0 and < 1 and { } level ? level : throw new InputException(
            $"--quantiles: \"{item}\" is not a number between 0 and 1. Write a list like 0.05,0.5,0.95."));

    private static (int? Output, double Value) Threshold(string text, Solution solution)
    {
        int equals = text.LastIndexOf('=');
        return (
            equals < 0 ? null : Flags.IndexOf(
                text[..equals].Trim(), solution.Outputs.Select(o => o.Name), "--exceed", "output"),
            Flags.TryNumber(text[(equals + 1)..])
                ?? throw new InputException($"--exceed: \"{text}\" is neither NUMBER nor OUTPUT=NUMBER."));
    }

    /// <summary>The solution's own groups, and then those of the flags.</summary>
    private static ParameterGroup[] Groups(string[] texts, Solution solution)
    {
        Parameter[] parameters = [.. solution.Parameters.Where(parameter => !parameter.IsTime)];
        List<ParameterGroup> groups = [.. ParameterSets.Groups(parameters)];
        string[] known = [.. parameters.Select(parameter => parameter.Name), .. groups.Select(group => group.Name)];
        foreach (string text in texts)
        {
            if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, { Length: > 0 } list])
                throw new InputException($"--group: \"{text}\" is not a name and a list. Write it like walls=p1,p2.");
            if (known.Contains(name) || groups.Exists(group => group.Name == name))
                throw new InputException($"--group: The name '{name}' is taken. Choose another.");
            var members = list.Split(',', StringSplitOptions.TrimEntries)
                .Select(member => known[Flags.IndexOf(member, known, "--group", "parameter")]);
            groups.Add(new ParameterGroup(name, ParameterSets.Named(parameters, members)));
        }

        return [.. groups];
    }
}
