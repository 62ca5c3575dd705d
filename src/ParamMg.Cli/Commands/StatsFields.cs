using System.CommandLine;
using ParamMg.Cli.Hosting;
using ParamMg.Files.Export;
using ParamMg.Problems;
using ParamMg.Report.Fields;
using ParamMg.Solutions;

namespace ParamMg.Cli.Commands;

/// <summary>The fields that parammg stats writes: moments, and Sobol indices at each unknown.</summary>
internal sealed class StatsFields
{
    private readonly Option<string?> _mean =
        Flags.Text("--mean", "FILE", "Write the mean field to a .npy, .csv, .mtx, .vti, .vtu, .pvd or .png file.");

    private readonly Option<string?> _variance = Flags.Text("--variance", "FILE", "Write the variance field.");

    private readonly Option<string?> _deviation = Flags.Text("--std", "FILE", "Write the standard deviation field.");

    private readonly Option<string[]> _first = new("--sobol-first")
    {
        HelpName = "[NAME=]FILE",
        Description = "Write the field of first-order indices of a parameter or group, or a row for each " +
            "parameter. May be repeated.",
    };

    private readonly Option<string[]> _total = new("--sobol-total")
    {
        HelpName = "[NAME=]FILE",
        Description = "The same for total indices.",
    };

    public Option[] Options => [_mean, _variance, _deviation, _first, _total];

    /// <summary>Returns the number of files.</summary>
    public int Write(Solution solution, string input, ParameterGroup[] groups, ParseResult parsed, Terminal terminal)
    {
        int unresolved = 0;
        double[] Indices(Solution steady, Option flag, bool[] members)
        {
            var fields = steady.SobolFields(members);
            unresolved = fields.Unresolved;
            return [.. flag == _first ? fields.First : fields.Total];
        }

        (Option<string?> Flag, Func<Solution, double[]> Compute)[] moments =
        [
            (_mean, steady => steady.MeanField()),
            (_variance, steady => steady.VarianceField()),
            (_deviation, steady => Array.ConvertAll(steady.VarianceField(), Math.Sqrt)),
        ];
        List<Request> requests =
        [
            .. from field in moments
               let path = parsed.GetValue(field.Flag)
               where path is not null
               let kind = field.Flag == _mean ? FieldKind.Mean : FieldKind.Spread
               select new Request(path, field.Flag.Name[2..], [field.Compute], kind),
            .. from flag in new[] { _first, _total }
               from text in parsed.GetValue(flag) ?? []
               select OfIndices(flag.Name, text, solution, groups, (steady, members) => Indices(steady, flag, members)),
        ];
        WriteAll(requests, solution, input);
        if (unresolved > 0)
        {
            terminal.Warning(
                $"At {unresolved} of {solution.Unknowns} unknowns the field is fixed, or varies too little to be " +
                "told from its error. The Sobol indices there are given as zero.");
        }

        return requests.Count;
    }

    private static Request OfIndices(
        string flag, string text, Solution solution, ParameterGroup[] groups,
        Func<Solution, bool[], double[]> indices)
    {
        var parameters = solution.Parameters.Where(parameter => !parameter.IsTime).ToList();
        Func<Solution, double[]> OfParameter(int k) => steady =>
            indices(steady, [.. parameters.Select((_, other) => other == k)]);

        // An equals sign after a slash belongs to the path.
        int equals = text.IndexOf('=', StringComparison.Ordinal);
        bool named = equals >= 0 && !text.AsSpan(0, equals).Contains('/');
        string path = named ? text[(equals + 1)..] : text;
        if (string.IsNullOrWhiteSpace(path))
            throw new InputException($"{flag}: \"{text}\" names no file. Write it like {flag} p1=p1.npy.");
        if (!named && FieldFiles.IsPicture(path))
            throw new InputException($"{flag}: A picture shows one field. Name its parameter: {flag} NAME={path}.");
        if (!named && solution.Time is not null)
            throw new InputException($"{flag}: Over time, a file holds one parameter. Name it: {flag} NAME={path}.");
        if (!named)
            return new(path, flag[2..], [.. parameters.Select((_, k) => OfParameter(k))]) { HasRowForEach = true };

        string[] names = [.. parameters.Select(parameter => parameter.Name), .. groups.Select(group => group.Name)];
        int index = Flags.IndexOf(text[..equals].Trim(), names, flag, "parameter");
        return new Request(
            path, $"{flag[2..]} {names[index]}",
            [index < parameters.Count
                ? OfParameter(index)
                : steady => indices(steady, groups[index - parameters.Count].Members)]);
    }

    // All files are opened before any field is computed, so a bad name costs nothing and leaves nothing.
    private static void WriteAll(List<Request> requests, Solution solution, string input)
    {
        var writers = new List<FieldWriter>();
        try
        {
            foreach (var request in requests)
            {
                OutputPaths.Check(request.Path, [input]);
                if (requests.Take(writers.Count).Any(earlier => OutputPaths.AreSame(earlier.Path, request.Path)))
                    throw new InputException($"{request.Path} is named for two fields. Give each a file of its own.");
                writers.Add(FieldFiles.Create(request.Path, LayoutOf(request, solution)));
            }

            // In time, each file has a row for each step.
            foreach (double time in requests.Count == 0 ? [] : solution.Time?.Times ?? [0])
            {
                var steady = solution.Time is null ? solution : solution.At(time);
                foreach (var (request, writer) in requests.Zip(writers))
                {
                    foreach (var (index, row) in request.Rows.Index())
                        writer.Write(
                            steady != solution ? [time] : request.HasRowForEach ? [index + 1] : [], row(steady));
                }
            }

            writers.ForEach(writer => writer.Commit());
        }
        finally
        {
            writers.ForEach(writer => writer.Dispose());
        }
    }

    private static FieldLayout LayoutOf(Request request, Solution solution)
    {
        bool inTime = solution.Time is not null;
        if (inTime && FieldFiles.IsPicture(request.Path))
            throw new InputException($"{request.Path}: A picture shows one time. Give it, as --at t=1, or use .pvd.");
        return new FieldLayout(solution.Unknowns)
        {
            Parameters = inTime ? [TimeSteps.Name] : request.HasRowForEach ? ["parameter"] : [],
            Grid = solution.Grid,
            Scene = solution.Scene,
            Name = request.Name,
            Kind = request.Kind,
            IsSingle = !inTime && !request.HasRowForEach,
        };
    }

    /// <summary>A file of one field, or of a row for each parameter.</summary>
    private sealed record Request(
        string Path, string Name, Func<Solution, double[]>[] Rows, FieldKind Kind = FieldKind.Spread)
    {
        public bool HasRowForEach { get; init; }
    }
}
