using System.CommandLine;
using ParamMg.Cli.Hosting;
using ParamMg.Files;
using ParamMg.Problems;

namespace ParamMg.Cli.Commands;

/// <summary>The flags by which eval and batch are given points.</summary>
internal static class PointFlags
{
    public static Option<string?> At() => Flags.Text("--at", "p1=0.3,p2=0.5", "One point. Without t, every step.");

    public static Option<string?> Points() =>
        Flags.Text("--points", "POINTS.csv", "A header of parameter names, and one point a row.");

    /// <summary>The file of --points.</summary>
    public static PointFile Open(string path, IReadOnlyList<Parameter> parameters, Terminal terminal)
    {
        var file = PointFile.Open(path, parameters);
        foreach (string note in file.Notes)
            terminal.Warning(note);
        return file;
    }

    /// <summary>The point of --at. It lacks the time if that is not given.</summary>
    public static double[] Parse(string? text, IReadOnlyList<Parameter> parameters)
    {
        var given = new double?[parameters.Count];
        const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        foreach (string item in text?.Split(',', Tidy) ?? [])
        {
            int equals = item.LastIndexOf('=');
            if (equals < 0 || Flags.TryNumber(item[(equals + 1)..]) is not { } value)
                throw new InputException($"--at: \"{item}\" is not NAME=NUMBER. Write a point like p1=0.3,p2=0.5.");
            int index = Flags.IndexOf(item[..equals].Trim(), parameters.Select(p => p.Name), "--at", "parameter");
            given[index] = given[index] is null
                ? value
                : throw new InputException(
                    $"--at gives {parameters[index].Name} twice. For several points use --points.");
        }

        double OnlyValue(Parameter parameter) => parameter.Minimum == parameter.Maximum
            ? parameter.Minimum
            : throw new InputException(text is null
                ? "Give a point with --at, or a file of points with --points."
                : $"--at gives no value for {parameter.Name}. Every parameter needs one.");
        int count = parameters is [.., { IsTime: true }] && given[^1] is null ? given.Length - 1 : given.Length;
        return [.. given.Take(count).Select((value, k) => value ?? OnlyValue(parameters[k]))];
    }
}
