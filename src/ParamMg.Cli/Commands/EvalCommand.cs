using System.CommandLine;
using ParamMg.Cli.Hosting;
using ParamMg.Files;
using ParamMg.Files.Export;
using ParamMg.Report.Fields;
using ParamMg.Solutions;

namespace ParamMg.Cli.Commands;

/// <summary>parammg eval: fields, outputs or their derivatives at points in the parameter box.</summary>
internal sealed class EvalCommand : Subcommand
{
    private readonly Argument<string> _solution = Flags.File("SOLUTION.npz", "A solution that solve has saved.");

    private readonly Option<string?> _at = PointFlags.At();

    private readonly Option<string?> _points = PointFlags.Points();

    private readonly Option<string?> _output = Flags.Text(
        "--output", "FILE", "A .npy, .csv, .mtx, .vti, .vtu, .pvd or .png file. Default: CSV on standard output.",
        "-o");

    private readonly Option<bool> _outputs = Flags.Switch("--outputs", "Write the outputs in place of the fields.");

    private readonly Option<string?> _derivative =
        Flags.Text("--derivative", "PARAMETER", "Write the derivatives with respect to this parameter.");

    public EvalCommand() : base("eval", "Evaluate a solution at points on or between its grid values.")
    {
        Add(_solution);
        Add([_at, _points, _output, _outputs, _derivative]);
    }

    private delegate void Evaluation(ReadOnlySpan<double> points, Span<double> values);

    public override ExitCode Run(ParseResult parsed, Context context)
    {
        string path = parsed.GetRequiredValue(_solution);
        var (at, listed, output) = (parsed.GetValue(_at), parsed.GetValue(_points), parsed.GetValue(_output));
        if (at is not null && listed is not null)
            throw new InputException("Give either --at or --points, not both.");
        if (output is not null)
            OutputPaths.Check(output, listed is null ? [path] : [path, listed]);

        var solution = LoadSolution(path, parsed, context);
        bool outputs = parsed.GetValue(_outputs);
        var layout = RowLayout.Of(solution, path, outputs);
        int? derivative = parsed.GetValue(_derivative) is { } name
            ? Flags.IndexOf(name, layout.Parameters, "--derivative", "parameter")
            : null;
        layout = layout with { Derivative = derivative is { } k ? layout.Parameters[k] : null };
        var evaluate = EvaluationOf(solution, outputs, derivative);
        using var file = listed is null ? null : PointFlags.Open(listed, solution.Parameters, context.Terminal);
        double[]? single = file is null ? PointAt(at, solution) : null;
        var points = file?.ReadRows().Select(row => Checked(row, listed!, solution)) ?? [single!];
        bool histories = file?.ListsHistories ?? single!.Length < solution.Parameters.Count;
        layout = histories ? layout with { Times = solution.Time!.Times.Count } : layout;
        if (histories && output is not null && FieldFiles.IsPicture(output))
            throw new InputException($"{output}: A picture shows one time. Give it, as --at ...,t=1, or use .pvd.");
        using var writer = output is null
            ? FieldWriter.CreateCsv(context.Terminal.Output, layout)
            : FieldFiles.Create(output, layout);
        var doubts = new EvalDoubts(solution);
        points = points.Select(point => doubts.Note(WithTime(point, solution))[..point.Length]);
        points = histories ? points.SelectMany(point => solution.AtAllTimes(point)) : points;
        Write(points, layout, evaluate, writer, output is null ? null : context.Terminal);
        if (doubts.Warning is { } warning)
            context.Terminal.Warning(warning);
        return ExitCode.Done;
    }

    // Blocks are wide enough for gemm, and small enough to be still in the cache when they are written.
    private static void Write(
        IEnumerable<double[]> points, FieldLayout layout, Evaluation evaluate, FieldWriter writer, Terminal? terminal)
    {
        int parameters = layout.Parameters.Count, length = layout.Length;
        int blockSize = Math.Min(Math.Clamp((1 << 18) / length, 8, 4096), Math.Max(1, (1 << 25) / length));
        double[] coordinates = [], values = [];
        long done = 0;
        foreach (double[][] block in points.Chunk(blockSize))
        {
            if (done == 0)
                (coordinates, values) = (new double[block.Length * parameters], new double[block.Length * length]);
            for (int i = 0; i < block.Length; i++)
                block[i].CopyTo(coordinates, i * parameters);
            evaluate(coordinates.AsSpan(0, block.Length * parameters), values.AsSpan(0, block.Length * length));
            for (int i = 0; i < block.Length; i++)
                writer.Write(block[i], values.AsSpan(i * length, length));
            done += block.Length;
            terminal?.Progress(() => Wording.Count(done, "point"));
        }

        writer.Commit();
    }

    private static Evaluation EvaluationOf(Solution solution, bool outputs, int? derivative)
    {
        if (derivative is not { } parameter)
            return outputs ? solution.EvaluateOutputs : solution.Evaluate;

        int count = solution.Parameters.Count;
        return (points, values) =>
        {
            for (; !points.IsEmpty; points = points[count..])
            {
                double[] row = outputs
                    ? solution.OutputDerivatives(parameter, points[..count])
                    : solution.Derivative(parameter, points[..count]);
                row.CopyTo(values);
                values = values[row.Length..];
            }
        };
    }

    /// <summary>The point of a history is checked at its start.</summary>
    private static double[] WithTime(double[] point, Solution solution) =>
        point.Length < solution.Parameters.Count ? [.. point, 0] : point;

    private static double[] Checked(PointRow row, string file, Solution solution)
    {
        double[] point = row.Values ?? throw new InputException(row.Error!);
        try
        {
            solution.CheckPoint(WithTime(point, solution));
            return point;
        }
        catch (InputException outside)
        {
            throw new InputException($"{file}, row {row.Line}: {outside.Message}", outside);
        }
    }

    private static double[] PointAt(string? text, Solution solution)
    {
        double[] point = PointFlags.Parse(text, solution.Parameters);
        solution.CheckPoint(WithTime(point, solution));
        return point;
    }
}
