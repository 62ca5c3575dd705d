using System.Text;
using ParamMg.Files;
using ParamMg.Files.Export;
using ParamMg.Files.NumPy;
using ParamMg.Tests.Support;
using static System.FormattableString;

namespace ParamMg.Bench.Comparison;

/// <summary>Writes the problems of the comparison into a scratch folder.</summary>
internal sealed class Cases(string folder, string? htuckerData, Selection selection)
{
    private static readonly Dictionary<string, Func<Cases, Case?>> Makers = new()
    {
        ["cookies63"] = static cases => cases.TwoCookies(63),
        ["cookies255"] = static cases => cases.TwoCookies(255),
        ["cookies1023"] = static cases => cases.TwoCookies(1023),
        ["fem4"] = static cases => cases.FemCookies(2, 1e-6),
        ["fem9"] = static cases => cases.FemCookies(3, 1e-4),
        ["field20"] = static cases => cases.Field("field20", 63),
        ["field255"] = static cases => cases.Field("field255", 255),
        ["boxes3d"] = static cases => cases.Boxes3D(),
        ["contrast1000"] = static cases => cases.HighContrast(),
        ["switches20"] = static cases => cases.Switches(20),
        ["switches70"] = static cases => cases.Switches(70),
        ["switches200"] = static cases => cases.Switches(200),
        ["switches700"] = static cases => cases.Switches(700),
        ["heat"] = static cases => cases.Example("heat", 150),
        ["beam"] = static cases => cases.Example("beam", 50),
        ["fin"] = static cases => cases.Example("fin", 100),
        ["plume"] = static cases => cases.Example("plume", 50),
        ["pulse"] = static _ => new Case("pulse", "examples/pulse.toml", 1e-4) { BoundsError = true },
        ["plate"] = static cases => cases.Tetrahedra("plate", new([36, 24, 1], [3, 2, 0.04], components: 3, degree: 2)),
        ["solid"] = static cases => cases.Tetrahedra("solid", new([42, 14, 14], [3, 1, 1], components: 3)),
        ["heat3d"] = static cases => cases.Tetrahedra("heat3d", new([60, 20, 20], [3, 1, 1], components: 1)),
    };

    private readonly Dictionary<string, Case?> _made = [];

    public static string[] Names => [.. Makers.Keys];

    /// <summary>Those that are selected and can be made here. Each is written when it is first needed.</summary>
    public IEnumerable<Case> Named(params string[] names) => names.Where(selection.HasCase)
        .Select(name => _made.TryGetValue(name, out var known) ? known : _made[name] = Makers[name](this))
        .OfType<Case>();

    /// <summary>Seeded points from the ranges of a case's parameters.</summary>
    public Case Batch(Case one, int count, double tolerance)
    {
        var (random, parameters) = (new Random(3), ProblemFile.Read(one.File).Problem.Parameters);
        string points = Path.Combine(folder, $"{one.Name}-{count}.csv");
        var rows = Enumerable.Range(0, count).Select(_ => string.Join(
            ',', parameters.Select(p => Invariant($"{double.Lerp(p.Minimum, p.Maximum, random.NextDouble())}"))));
        File.WriteAllLines(points, [string.Join(',', parameters.Select(static p => p.Name)), .. rows]);
        return one with { Tolerance = tolerance, BoundsError = false, Points = points, PointCount = count };
    }

    private Case TwoCookies(int side) =>
        Boxes($"cookies{side}", [side, side], 7, ["[[1, 3], [4, 6]]", "[[4, 6], [1, 3]]"], 1, 101, 1e-6);

    private Case Boxes3D() => Boxes(
        "boxes3d", [40, 37, 32], 1,
        [
            "[[0.1, 0.5], [0.1, 0.5], [0.1, 0.5]]", "[[0.4, 0.9], [0.4, 0.9], [0.4, 0.9]]",
            "[[0.6, 0.9], [0.1, 0.3], [0.1, 0.9]]",
        ],
        10, 11, 1e-5);

    private Case HighContrast() => Boxes(
        "contrast1000", [200, 180], 1,
        ["[[0.1, 0.5], [0.1, 0.5]]", "[[0.4, 0.9], [0.4, 0.9]]", "[[0.6, 0.9], [0.1, 0.3]]"], 1000, 41, 1e-5);

    /// <summary>A rod whose parameters are each off or on, and together at most double its conductivity.</summary>
    private Case Switches(int count)
    {
        var parameters = Enumerable.Range(1, count).Select(
            k => ParameterTable(k, Invariant($"box = [[0, {0.2 + (0.1 * (k % 3))}]]"), 0, 1.0 / count, 2));
        return Write($"switches{count}", GridTable([60], 1) + string.Concat(parameters), 1e-6);
    }

    /// <summary>Twenty overlapping cosine modes that decay like 1/k².</summary>
    private Case Field(string name, int side)
    {
        var text = new StringBuilder(GridTable([side, side], 1));
        var waves = Enumerable.Range(0, 64).Select(m => (I: 1 + (m / 8), J: 1 + (m % 8)))
            .OrderBy(w => (w.I * w.I) + (w.J * w.J));
        foreach (var (index, (i, j)) in waves.Take(20).Index())
        {
            int k = index + 1, nodes = side + 2;
            WriteNpy(
                $"{name}-mode{k}.npy", nodes,
                (y, x) => 0.5 / (k * k) * double.CosPi(i * x / (side + 1.0)) * double.CosPi(j * y / (side + 1.0)));
            text.Append(ParameterTable(k, $"field = '{name}-mode{k}.npy'\nspacing = 'gauss'", -1, 1, 9));
        }

        return Write(name, text.ToString(), 1e-4);
    }

    /// <summary>The finite-element cookies of the htucker toolbox, or null if the folder does not hold them.</summary>
    private Case? FemCookies(int perSide, double tolerance)
    {
        string name = $"cookies_matrices_{perSide}x{perSide}.mat";
        string file = Path.GetFullPath(Path.Combine(htuckerData ?? folder, name));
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
    private Case? Example(string name, int size)
    {
        string[] arguments =
            ["examples/fem/generate.py", name, "--size", Invariant($"{size}"), "--folder", Path.Combine(folder, name)];
        bool made = Array.Exists(
            ["python3", "/usr/bin/python3"], python => Timing.Of(python, arguments, TimeSpan.FromMinutes(2)).Succeeded);
        return made ? new Case(name, Path.Combine(folder, name, $"{name}.toml"), 1e-5) { BoundsError = true } : null;
    }

    private Case Tetrahedra(string name, Cantilever box)
    {
        string arrays = Path.Combine(folder, $"{name}.npz");
        NpzWriter.Write(arrays, archive =>
        {
            archive.Add("f", box.Load, box.Unknowns);
            archive.Add("xyz", box.Mesh.Coordinates, box.Nodes, 3);
        }, default);
        var text = new StringBuilder($"[system]\nrhs = '{arrays}:f'\ncoordinates = '{arrays}:xyz'\n");
        for (int k = 1; k <= 3; k++)
        {
            var matrix = box.Third(k - 1);
            NpzWriter.Write(Path.Combine(folder, $"{name}{k}.npz"), archive =>
            {
                archive.Add("format", "csr");
                archive.Add("shape", [matrix.Rows, matrix.Rows], 2);
                archive.Add("indptr", matrix.RowStarts, matrix.Rows + 1);
                archive.Add("indices", matrix.ColumnIndices, matrix.NonZeros);
                archive.Add("data", matrix.Values, matrix.NonZeros);
            }, default);
            text.Append(ParameterTable(k, $"matrix = '{name}{k}.npz'", 0.5, 2, 21));
        }

        return Write(name, text.ToString(), 1e-5) with { BoundsError = true };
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
        using var writer = FieldWriter.Create(
            Path.Combine(folder, name), new FieldLayout(side));
        for (int row = 0; row < side; row++)
            writer.Write([], [.. Enumerable.Range(0, side).Select(column => entry(row, column))]);
        writer.Commit();
    }
}
