using System.Text;
using static System.FormattableString;

namespace ParamMg.Bench.Comparison;

/// <summary>A problem file and its tolerance. With a points file, it is run as a batch.</summary>
internal sealed record Case(string Name, string File, double Tolerance)
{
    public string? Points { get; init; }

    public int PointCount { get; init; } = 1;
}

/// <summary>Writes the problems of the comparison into a scratch folder.</summary>
internal sealed class Cases(string folder)
{
    public Case TwoCookies(int side) =>
        Boxes($"cookies{side}", [side, side], 7, ["[[1, 3], [4, 6]]", "[[4, 6], [1, 3]]"], 1, 101, 1e-6);

    public Case Boxes3D() => Boxes(
        "boxes3d", [40, 37, 32], 1,
        [
            "[[0.1, 0.5], [0.1, 0.5], [0.1, 0.5]]", "[[0.4, 0.9], [0.4, 0.9], [0.4, 0.9]]",
            "[[0.6, 0.9], [0.1, 0.3], [0.1, 0.9]]",
        ],
        10, 11, 1e-5);

    public Case HighContrast() => Boxes(
        "contrast1000", [200, 180], 1,
        ["[[0.1, 0.5], [0.1, 0.5]]", "[[0.4, 0.9], [0.4, 0.9]]", "[[0.6, 0.9], [0.1, 0.3]]"], 1000, 41, 1e-5);

    /// <summary>Overlapping cosine modes that decay like 1/k².</summary>
    public Case Field(int parameters, int side = 63)
    {
        var text = new StringBuilder(GridTable([side, side], 1));
        var waves = Enumerable.Range(0, 64).Select(m => (I: 1 + (m / 8), J: 1 + (m % 8)))
            .OrderBy(w => (w.I * w.I) + (w.J * w.J));
        foreach (var (index, (i, j)) in waves.Take(parameters).Index())
        {
            int k = index + 1, nodes = side + 2;
            WriteNpy(
                $"mode{k}.npy", nodes,
                (y, x) => 0.5 / (k * k) * double.CosPi(i * x / (side + 1.0)) * double.CosPi(j * y / (side + 1.0)));
            text.Append(ParameterTable(k, $"field = 'mode{k}.npy'\nspacing = 'gauss'", -1, 1, 9));
        }

        return Write($"field{parameters}", text.ToString(), 1e-4);
    }

    /// <summary>The finite-element cookies of the htucker toolbox, or null if the folder does not hold them.</summary>
    public Case? FemCookies(string? data, int perSide, double tolerance)
    {
        string file = Path.GetFullPath(Path.Combine(data ?? folder, $"cookies_matrices_{perSide}x{perSide}.mat"));
        if (!File.Exists(file))
            return null;
        var parameters = Enumerable.Range(1, perSide * perSide)
            .Select(k => ParameterTable(k, $"matrix = '{file}:A{{{k + 1}}}'", 0, 100, 101));
        string output = $"[[output]]\nname = 'heat'\nvector = '{file}:b'\n";
        return Write(
            $"fem{perSide * perSide}",
            $"[system]\nmatrix = '{file}:A{{1}}'\nrhs = '{file}:b'\n{string.Concat(parameters)}{output}", tolerance);
    }

    /// <summary>One of the finite-element examples on a finer mesh, or null if Python cannot generate it.</summary>
    public Case? Example(string name, int size)
    {
        string[] arguments =
            ["examples/fem/generate.py", name, "--size", Invariant($"{size}"), "--folder", Path.Combine(folder, name)];
        bool made = Array.Exists(
            ["python3", "/usr/bin/python3"], python => Timing.Of(python, arguments, TimeSpan.FromMinutes(2)).Succeeded);
        return made ? new Case(name, Path.Combine(folder, name, $"{name}.toml"), 1e-6) : null;
    }

    /// <summary>Seeded points of the unit cube, for a case whose parameters are p1, p2, ….</summary>
    public Case Batch(Case problem, int parameters, int count, double tolerance)
    {
        var random = new Random(3);
        string points = Path.Combine(folder, $"{problem.Name}-{count}.csv");
        string Row(Func<int, string> cell) => string.Join(',', Enumerable.Range(1, parameters).Select(cell));
        var rows = Enumerable.Range(0, count).Select(_ => Row(_ => Invariant($"{random.NextDouble()}")));
        File.WriteAllLines(points, [Row(k => $"p{k}"), .. rows]);
        string name = $"batch of {count}, {problem.Name}";
        return problem with { Name = name, Tolerance = tolerance, Points = points, PointCount = count };
    }

    private static string GridTable(int[] points, double side)
    {
        string domain = string.Join(", ", points.Select(_ => Invariant($"[0, {side}]")));
        return $"[grid]\npoints = [{string.Join(", ", points)}]\ndomain = [{domain}]\n";
    }

    private static string ParameterTable(int number, string keys, double low, double high, int count) =>
        Invariant($"[[parameter]]\nname = 'p{number}'\n{keys}\nrange = [{low}, {high}]\ncount = {count}\n");

    private Case Boxes(string name, int[] points, double side, string[] boxes, double top, int count, double tolerance)
    {
        var parameters = boxes.Select((box, k) => ParameterTable(k + 1, $"box = {box}", 0, top, count));
        return Write(
            name, $"{GridTable(points, side)}{string.Concat(parameters)}[[output]]\nname = 'heat'\nbox = {boxes[0]}\n",
            tolerance);
    }

    private Case Write(string name, string text, double tolerance)
    {
        string file = Path.Combine(folder, $"{name}.toml");
        File.WriteAllText(file, text);
        return new Case(name, file, tolerance);
    }

    private void WriteNpy(string name, int side, Func<int, int, double> entry)
    {
        using var writer = Files.Export.FieldWriter.Create(
            Path.Combine(folder, name), new Files.Export.FieldLayout(side));
        for (int row = 0; row < side; row++)
            writer.Write([], [.. Enumerable.Range(0, side).Select(column => entry(row, column))]);
        writer.Commit();
    }
}
