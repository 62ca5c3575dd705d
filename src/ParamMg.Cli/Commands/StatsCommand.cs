using System.CommandLine;
using ParamMg.Cli.Hosting;
using ParamMg.Files.Export;
using ParamMg.Solutions;
using ParamMg.Solvers;

namespace ParamMg.Cli.Commands;

/// <summary>parammg stats: moments, Sobol indices and extremes of the outputs, and moments of the field.</summary>
internal sealed class StatsCommand : Subcommand
{
    private const int DefaultSamples = 100_000;
    private const int MostSamples = 100_000_000;

    private readonly Argument<string> _solution = Flags.File("SOLUTION.npz", "A solution that solve has saved.");

    private readonly Option<bool> _json = Flags.Switch("--json", "Print the statistics as a line of JSON.");

    private readonly Option<string?> _mean =
        Flags.Text("--mean", "FILE", "Write the mean field to a .npy, .csv, .mtx, .vti or .png file.");

    private readonly Option<string?> _variance = Flags.Text("--variance", "FILE", "Write the variance field.");

    private readonly Option<string?> _deviation = Flags.Text("--std", "FILE", "Write the standard deviation field.");

    private readonly Option<string?> _quantiles =
        Flags.Text("--quantiles", "0.05,0.5,0.95", "Estimate these quantiles of each output.");

    private readonly Option<string[]> _exceed = new("--exceed")
    {
        HelpName = "[OUTPUT=]VALUE",
        Description = "Estimate the probability that an output, or each, is above VALUE. May be repeated.",
    };

    private readonly Option<int?> _samples =
        Flags.Count("--samples", "N", "Samples for the estimates. Default: 100000.");

    private readonly Option<int?> _seed = Flags.Count("--seed", "S", "The seed of the samples. Default: 0.");

    public StatsCommand() : base("stats", "Compute means, variances, sensitivities, extremes and quantiles.")
    {
        Add(_solution);
        Add([_json, _mean, _variance, _deviation, _quantiles, _exceed, _samples, _seed]);
    }

    public override ExitCode Run(ParseResult parsed, Context context)
    {
        string path = parsed.GetRequiredValue(_solution);
        int samples = parsed.GetValue(_samples) ?? DefaultSamples, seed = parsed.GetValue(_seed) ?? 0;
        OptionChecks.Between("--samples", samples, 2, MostSamples);
        string[] exceed = parsed.GetValue(_exceed) ?? [];
        bool unspecified = exceed.Length == 0 && (parsed.GetValue(_samples) ?? parsed.GetValue(_seed)) is not null;
        double[] levels = Levels(parsed.GetValue(_quantiles) ?? (unspecified ? "0.05,0.5,0.95" : null));

        var solution = LoadSolution(path, parsed, context);
        var thresholds = Array.ConvertAll(exceed, text => Threshold(text, solution));
        int fields = WriteFields(solution, path, parsed);

        var summaries = solution.Outputs.Select((output, index) =>
        {
            context.Terminal.Progress(() => $"statistics of {output.Name}");
            double[] own = [.. thresholds.Where(t => (t.Output ?? index) == index).Select(t => t.Value)];
            return OutputSummary.Of(solution.Statistics(output.Name), levels, own, samples, seed);
        }).ToList();

        if (parsed.GetValue(_json))
            StatsSummary.PrintJson(context.Terminal, solution, summaries);
        else if (summaries.Count > 0)
            StatsSummary.Print(context.Terminal, solution.Parameters, summaries);
        if (summaries.Count == 0 && fields == 0)
            context.Terminal.Warning(
                $"{path} has no outputs. Add [[output]] to the problem, or ask for --mean or --variance.");
        return ExitCode.Done;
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

    // All files are opened before any field is computed, so a bad name costs nothing and leaves nothing.
    private int WriteFields(Solution solution, string input, ParseResult parsed)
    {
        var variance = new Lazy<double[]>(solution.VarianceField);
        (Option<string?> Flag, Func<double[]> Compute)[] fields =
        [
            (_mean, solution.MeanField),
            (_variance, () => variance.Value),
            (_deviation, () => Array.ConvertAll(variance.Value, Math.Sqrt)),
        ];
        var files = new List<(string Path, FieldWriter Writer, Func<double[]> Compute)>();
        try
        {
            foreach (var (flag, compute) in fields)
            {
                if (parsed.GetValue(flag) is not { } path)
                    continue;
                OutputPaths.Check(path, [input]);
                if (files.Any(file => OutputPaths.AreSame(file.Path, path)))
                    throw new InputException($"{path} is named for two fields. Give each a file of its own.");
                var layout = new FieldLayout(solution.Unknowns) { Grid = solution.Grid, SingleField = flag.Name[2..] };
                files.Add((path, Exports.CreateWriter(path, layout), compute));
            }

            files.ForEach(file => file.Writer.Write([], file.Compute()));
            files.ForEach(file => file.Writer.Commit());
            return files.Count;
        }
        finally
        {
            files.ForEach(file => file.Writer.Dispose());
        }
    }
}
