using System.Text;
using ParamMg.Dense;
using ParamMg.Files;
using ParamMg.Multigrid;
using ParamMg.Problems;
using ParamMg.Solvers;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Files.FileAssert;

namespace ParamMg.Tests.Files;

public sealed class ProblemFileTests : IDisposable
{
    private const string OnGrid = "[grid]|points = [3, 2]|";
    private const string OneParameter = OnGrid + "[[parameter]]|name = 'p'|field = 1|";
    private const string Matrices = "[system]|matrix = 'A.txt'|rhs = [1, 2]|";

    private static readonly Grid SmallGrid = new([3, 2], [(0, 4), (0, 6)]);

    private readonly ScratchFolder _folder = new();

    public ProblemFileTests() => _folder.Write("A.txt", "2 -1\n-1 2\n");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void AMisspeltSteadyStartIsNotOnlyCalledAMissingFile() =>
        Refuses(() => Read($"{OnGrid}[time]|end = 1|steps = 2|initial = 'stedy'"), "no such file", "write \"steady\"");

    [Fact]
    public void ATitleMayBeANumber() => Assert.Equal("2024", Read($"title = 2024|{OnGrid}").Problem.Title);

    [Fact]
    public void EveryKeyOfAGridProblemArrivesHoweverTheFileIsSaved()
    {
        var expected = Problem.OnGrid(SmallGrid, Shape.Constant(2.5), Shape.Constant(-1))
            .AddParameter(Parameter.Uniform("größe", 0, 1, 3), Shape.Box((1, 2), (0, 2)))
            .AddParameter(Parameter.Gauss("b", -1, 1, 2), Shape.Ball([3, 4], 1.5), Shape.Constant(3))
            .AddParameter(Parameter.FromValues("c", [0.5, 0], [3, 1]), Shape.Constant(1))
            .AddOutput("heat", Shape.Box((0, 2), (0, 6)))
            .AddOutput("probe", [0, 0, 0, 0, 1, 0])
            .Build();

        Assert.All(AsPeopleSaveIt(File.ReadAllText(Sample("grid.toml"))), bytes =>
            AssertSame(expected, UnderForeignCulture(() => ProblemFile.Read(_folder.Write("p.toml", bytes))).Problem));
    }

    [Fact]
    public void EveryOptionOfSolveArrives()
    {
        var expected = new SolverOptions
        {
            Tolerance = 1e-8,
            Method = Method.Multigrid,
            Smoother = Smoother.ModifiedJacobi,
            Omega = 0.5,
            PreSmoothing = 3,
            PostSmoothing = 0,
            Cycle = CycleShape.W,
            Acceleration = Acceleration.None,
            Truncation = 1e-9,
            Tree = TreeShape.Balanced,
            Coarsening = Coarsening.Aggregation,
            MaxRank = 40,
            MaxIterations = 9,
            Seed = 7,
            Backend = Backend.Managed,
            Threads = 2,
        };
        Assert.Equal(expected, ProblemFile.Read(Sample("grid.toml")).Options);
        Assert.Equal(new SolverOptions(), Read(OnGrid).Options);
        Assert.Equal(6, Read($"{OnGrid}[solver]|initial = '{Sample("grid-version-1.npz")}'").Options.Initial.Unknowns);
    }

    [Fact]
    public void MatricesAreFoundFromTheFolderOfTheProblemFile()
    {
        Directory.CreateDirectory(_folder["data"]);
        _folder.Write("data/v.txt", "3\n1\n");
        var file = Read(
            Matrices + @"[[parameter]]|name = 'p'|matrix = 'A.txt'|rhs = 'data\v.txt'|values = 'data/v.txt'|" +
            $"[[output]]|name = 'q'|vector = '{_folder["data/v.txt"]}'");

        var matrix = TestProblems.Sparse(new double[,] { { 2, -1 }, { -1, 2 } });
        var expected = Problem.FromMatrices(matrix, [1, 2])
            .AddParameter(Parameter.FromValues("p", [1, 3]), matrix, [3, 1]).AddOutput("q", [3, 1]).Build();
        AssertSame(expected, file.Problem);
        Assert.Equal(["p.toml", "A.txt", "v.txt"], file.InputFiles.Select(Path.GetFileName));
    }

    [Fact]
    public void OtherSpellingsOfTomlMeanTheSame() => AssertSame(
        Read("[grid]|points = [4]|domain = [[0, 2]]|[[parameter]]|name = 'p'|box = [[0, 1]]|values = [1]").Problem,
        Read("Grid.points = 4.0|grid.Domain = [0, 2]|parameter = [{ NAME = ' p ', box = [-inf, 1], values = 1 }]")
            .Problem);

    [Fact]
    public void NodalFilesAreIndexedYThenXInEitherOrder()
    {
        double[] byRows = [.. Enumerable.Range(1, 20).Select(i => (double)i)];
        double[] byColumns = [.. Enumerable.Range(0, 20).Select(i => byRows[(i % 4 * 5) + (i / 4)])];
        Npy("c.npy", byRows, false, 4, 5);
        Npy("f.npy", byColumns, true, 4, 5);
        Npy("flat.npy", byRows, false, 20);
        Npy("slab.npy", byColumns, true, 1, 4, 5);
        _folder.Write("rows.csv", string.Join('\n', byRows.Chunk(5).Select(row => string.Join(',', row))));
        _folder.Write("a.mtx", "%%MatrixMarket matrix array real general\n4 5\n" + string.Join('\n', byColumns));

        var expected = Problem.OnGrid(SmallGrid, Shape.Nodal(byRows), Shape.Nodal(byRows)).Build();
        Assert.All(["c.npy", "f.npy", "flat.npy", "slab.npy", "rows.csv", "a.mtx"], name =>
            AssertSame(expected, Read($"{OnGrid}domain = [[0,4], [0,6]]|sigma = '{name}'|source = '{name}'").Problem));
    }

    [Theory]
    [InlineData(5, 4, "Transpose")]
    [InlineData(2, 3, "interior points only")]
    [InlineData(2, 10, "every node")]
    public void ANodalFileOfAnotherShapeIsRefused(int rows, int columns, string remedy)
    {
        Npy("s.npy", new double[rows * columns], false, rows, columns);
        Refuses(
            () => Read(OnGrid + "sigma = 's.npy'"), "line 3, key 'sigma'", "s.npy", "(ny+2, nx+2) = (4, 5)", remedy);
    }

    [Theory]
    [InlineData("", "describes no problem")]
    [InlineData("[gird]", "line 1, key 'gird'", "Did you mean 'grid'?")]
    [InlineData("[grid]", "line 1, [grid]", "'points' is missing")]
    [InlineData("[grid]|points = [3, 2.5]", "line 2, key 'points'", "whole number")]
    [InlineData("[grid]|points = [0]", "line 1, [grid]", "at least 1")]
    [InlineData(OnGrid + "sigam = 1", "line 3, key 'sigam'", "Did you mean 'sigma'?")]
    [InlineData(OnGrid + "tol = 1e-3", "line 3", "belongs under [solver]")]
    [InlineData(OnGrid + "sigma = 1|Sigma = 2", "line 4", "line 3 already")]
    [InlineData(OnGrid + "sigma = 1|sigma = 2", "line 4", "once")]
    [InlineData(OnGrid + "sigma = -1", "line 1, [grid]", "positive")]
    [InlineData(OnGrid + "sigma = nan", "line 3", "finite")]
    [InlineData(OnGrid + "sigma = '1.5'", "line 3", "a number has no quotes")]
    [InlineData(OnGrid + "sigma = 1,5", "line 3", "decimal point")]
    [InlineData(OnGrid + "sigma = .5", "line 3", "like 0.5")]
    [InlineData(OnGrid + "sigma = s.npy", "line 3", "in quotes")]
    [InlineData(OnGrid + "sigma = “s.npy”", "line 3", "straight")]
    [InlineData(OnGrid + "sigma = \"C:\\Users\\s.npy\"", "line 3", "single quotes")]
    [InlineData(OnGrid + "sigma = \"data\\new.npy\"", "line 3", "single quotes")]
    [InlineData(OnGrid + "sigma = 's.npy'", "line 3, key 'sigma'", "s.npy: There is no such file")]
    [InlineData(OnGrid + "sigma = 2031-05-04", "line 3", "date")]
    [InlineData(OnGrid + "domain = [|[0, 1],|[0, 1, 5]]", "line 5, key 'domain'", "two ends")]
    [InlineData(OnGrid + "[system]", "line 3", "together with 'grid'")]
    [InlineData("```toml|" + OnGrid, "line 1", "Markdown")]
    [InlineData("My problem|" + OnGrid, "line 1", "# to make it a comment")]
    [InlineData(OnGrid + "[solver]|tolerance = 1", "line 4", "Did you mean 'tol'?")]
    [InlineData(OnGrid + "[solver]|seed = 1|tol = 2", "line 5, key 'tol'", "between 0 and 1")]
    [InlineData(OnGrid + "[solver]|tol = '1e-3'", "line 4", "without quotes")]
    [InlineData(OnGrid + "[solver]|smoother = 'jacoby'", "line 4", "Did you mean 'jacobi'?")]
    [InlineData(OnGrid + "[[output]]|name = 'q'", "line 3, [[output]]", "nothing to measure")]
    [InlineData(OnGrid + "[[output]]|name = 'q'|vector = [1, 2]", "line 5, key 'vector'", "6 unknowns")]
    [InlineData(OnGrid + "[[output]]|name = 'q'|ball = { centre = [0, 0], radius = 1 }", "line 5", "'center'?")]
    [InlineData(OneParameter + "count = 3", "line 3, [[parameter]]", "'range' is missing")]
    [InlineData(OneParameter + "range = [1, 0]|count = 3", "line 3, [[parameter]]", "backwards")]
    [InlineData(OneParameter + "range = [0,5, 1,5]|count = 3", "line 6", "decimal points")]
    [InlineData(OneParameter + "range = [-2, 0]|count = 3", "p = -2", "positive")]
    [InlineData(OneParameter + "values = [1]|count = 3", "line 7", "together with 'values'")]
    [InlineData(OneParameter + "values = [1]|box = [[0, 1], [0, 1]]", "together with 'box'")]
    [InlineData(OneParameter + "values = [1]|matrix = 'A.txt'", "line 7", "needs a [system]")]
    [InlineData(OneParameter + "range = [0, 1]|count = 2|weights = [1]", "line 8, key 'weights'", "1 weights")]
    [InlineData(OneParameter + "values = 1|[[parameter]]|name = 'p'|field = 1|values = 1", "line 7", "Two parameters")]
    [InlineData(OnGrid + "[parameter]|name = 'p'|[parameter]|name = 'q'", "line 6", "[[parameter]]")]
    [InlineData(Matrices + "[[parameter]]|name = 'p'|values = [1]|box = [0, 1]", "line 7", "needs a [grid]")]
    [InlineData(Matrices + "[[parameter]]|name = 'p'|values = [1]|rhs = [1]", "line 7", "sizes disagree")]
    [InlineData("[system]|rhs = [1]", "line 1, [system]", "no matrix")]
    [InlineData("[system]|matrix = 'A.txt'|rhs = 'A.txt'", "line 3, key 'rhs'", "A.txt: A vector is needed")]
    public void AFaultIsGivenWithItsPlaceAndRemedy(string lines, params string[] parts) =>
        Refuses(() => Read(lines), [_folder["p.toml"], .. parts]);

    [Fact]
    public void SizesAreComparedBeforeAMatrixIsAssembled()
    {
        _folder.Write("big.mtx", "%%MatrixMarket matrix coordinate real general\n99000000 99000000 1\n1 1 1\n");
        RefusesCheaply(() => Read("[system]|matrix = 'big.mtx'|rhs = [1, 2]"), "disagree", "line 2 has size 99000000");
    }

    [Fact]
    public void ALegacyCodePageMattersOnlyInNames()
    {
        ProblemFile Latin1(string lines) =>
            ProblemFile.Read(_folder.Write("p.toml", Encoding.Latin1.GetBytes(lines.Replace('|', '\n'))));
        Assert.Equal(6, Latin1("# Größe|" + OnGrid).Problem.Unknowns);
        Refuses(() => Latin1(OnGrid + "[[output]]|name = 'größe'|field = 1"), "line 4", "UTF-8");
    }

    private static void AssertSame(Problem expected, Problem found)
    {
        double[] factors = [1, .. expected.Parameters.Select((_, k) => k + 2.0)];
        Assert.Equal(
            expected.System.Matrix.Combine(factors).RowByRow(), found.System.Matrix.Combine(factors).RowByRow());
        Assert.Equal(expected.System.Load.Select(term => term.Vector), found.System.Load.Select(term => term.Vector));
        SolutionFileTests.AssertSame(expected.Parameters, found.Parameters);
        SolutionFileTests.AssertSame(expected.Outputs, found.Outputs);
    }

    private ProblemFile Read(string lines) => ProblemFile.Read(_folder.Write("p.toml", lines.Replace('|', '\n')));

    private void Npy(string name, double[] values, bool fortranOrder, params long[] shape) =>
        _folder.Write(name, Npy64(values, fortranOrder, shape));
}
