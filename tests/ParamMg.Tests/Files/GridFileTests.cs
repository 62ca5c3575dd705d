using System.Runtime.InteropServices;
using System.Xml.Linq;
using ParamMg.Files;
using ParamMg.Files.Export;
using ParamMg.Problems;
using ParamMg.Solvers;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Files.FileAssert;

namespace ParamMg.Tests.Files;

/// <summary>Boundary conditions, terms and random fields in problem files, solution files and exports.</summary>
public sealed class GridFileTests : IDisposable
{
    private const string Square = "[grid]\npoints = [3, 3]\n";
    private const string Field = "[[random-field]]\nname = 'k'\ncovariance = 'gaussian'\nlength = 0.5\nstd = 1\n";

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TheWallInTheManualHasItsExactSolutionAfterSaving()
    {
        var solution = Solver.Solve(Read(InManual("grids", "toml")), new SolverOptions { Error = 1e-7 });
        SolutionFile.Save(solution, _folder["s.npz"], TestContext.Current.CancellationToken);
        var loaded = SolutionFile.Load(_folder["s.npz"]);

        // The wall and the film are resistances in series.
        const double H = 7, K = 1.6, Slope = (293 - 350) / (2 + (K * K / H));
        double[] wanted = [.. Enumerable.Range(0, 21 * 40).Select(i => 350 + (Slope * ((i % 40) + 1) / 20))];
        Assert.InRange(ReferenceProblem.RelativeError(wanted, loaded.Evaluate(H, K)), 0, 1e-6);
        Assert.Equal(2 * (350 + Slope), loaded.EvaluateOutputs(H, K)[0], 1e-3);
        Assert.Equal(
            [BoundaryKind.Value, BoundaryKind.Film, BoundaryKind.Flux, BoundaryKind.Flux],
            loaded.Grid.Sides.Select(side => loaded.Grid.Boundary(side).Kind));
    }

    [Fact]
    public void ImagesHoldTheFixedSidesWhoseValueIsKnown()
    {
        var solution = Solver.Solve(Read("""
            [grid]
            points = [2, 1]
            boundary = { left = { value = 4 }, right = { value = "p^2" }, top = { flux = 0 } }
            [[parameter]]
            name = "p"
            values = [1, 2, 3]
            """));
        SolutionFile.Save(solution, _folder["s.npz"], TestContext.Current.CancellationToken);
        solution = SolutionFile.Load(_folder["s.npz"]);
        var layout =
            new FieldLayout(4) { Grid = solution.Grid, Parameters = ["p"], BoundaryParameters = solution.Parameters };

        AssertImage(layout, "0 3 0 2 0 0", [2, 0, 0, 4.5, 4, -1, -2, 9, 4, -3, -4, 9]);
        AssertImage(layout with { Derivative = "p" }, "0 3 0 2 0 0", [0, 0, 0, 3, 0, -1, -2, 6, 0, -3, -4, 6]);
        var statistic = new FieldLayout(4) { Grid = solution.Grid, Kind = FieldKind.Mean, IsSingle = true };
        AssertImage(statistic, "0 2 0 2 0 0", [2, 0, 0, 4, -1, -2, 4, -3, -4]);
        AssertImage(statistic with { Kind = FieldKind.Spread }, "0 2 0 2 0 0", [0, 0, 0, 0, -1, -2, 0, -3, -4]);
        AssertImage(statistic with { Kind = FieldKind.Unknown }, "1 2 0 2 0 0", [0, 0, -1, -2, -3, -4]);
    }

    [Fact]
    public void ARodInTimeFollowsItsBoundaryValueAndKeepsItsHeat()
    {
        // u = a t + a m x² / 2 with m = 2 is exact in space and in time, on half cells too.
        var problem = Read("""
            [grid]
            points = 3
            source = 0
            boundary = { left = { flux = 0 }, right = { value = "a * t + a" } }
            [time]
            end = 2
            steps = 4
            initial = [0, 0.1875, 0.75, 1.6875, 3]
            [[parameter]]
            name = "a"
            values = [3]
            [[term]]
            coefficient = 2
            mass = 1
            """);
        double[] field = Solver.Solve(problem, new SolverOptions { Error = 1e-8 }).Evaluate(3, 1.5);
        Assert.InRange(ReferenceProblem.RelativeError([4.5, 4.6875, 5.25, 6.1875], field), 0, 1e-7);
    }

    [Fact]
    public void TheAquiferAgreesWithSolvesOfItsExactSigma()
    {
        var file = ProblemFile.Read(Checkout.PathOf("examples/groundwater.toml"));
        var solution = Solver.Solve(file.Problem, file.Options with { Threads = 1 });
        Assert.True(solution.Report.Converged);

        double[][] points = [[8, 400, 0, 0, 0, 0, 0, 0, 0], [7.2, 550, -1, 0.8, 1.2, -0.4, 0.5, -1.1, 0.3]];
        var errors = new List<double>();
        new BatchSolver(file.Problem, new BatchOptions { Error = 1e-8 }).Solve(points, result => errors.Add(
            ReferenceProblem.RelativeError(result.Field.ToArray(), solution.Evaluate(points[errors.Count]))));
        Assert.Equal([true, true], errors.Select(error => error < 3e-3));
    }

    [Fact]
    public void ARandomFieldIsAGroupOfNormalParametersAfterTheOthers()
    {
        var problem = Read(Square + Field + "modes = 2\n[[parameter]]\nname = 'a'\nrange = [0, 1]\nlog-field = 2\n");
        Assert.Equal([("a", null), ("k1", "k"), ("k2", "k")], problem.Parameters.Select(p => (p.Name, p.Group)));
        Assert.Matches(@"'k' keeps \d\d\.\d+% of its variance in 2 modes", Assert.Single(problem.Notes));
    }

    [Theory]
    [InlineData("[grid.boundary]\nrigth = { value = 1 }", "line 4", "right")]
    [InlineData("[grid.boundary]\nfront = { flux = 0 }", "line 4", "no front side")]
    [InlineData("[grid.boundary]\ntop = 1", "line 4", "{ value = 1 }")]
    [InlineData("[grid.boundary]\ntop = { value = 1, ambient = 2 }", "line 4", "together")]
    [InlineData("[grid.boundary]\ntop = { ambient = 2 }", "line 4", "no value, flux or film")]
    [InlineData("[grid.boundary]\ntop = { film = 'h' }", "line 4", "h")]
    [InlineData("top = { flux = 0 }", "line 3", "[grid.boundary]")]
    [InlineData("[[term]]\ncoefficient = 2", "line 3", "empty")]
    [InlineData("[[term]]\nmass = 1", "mass", "steady")]
    [InlineData("[[term]]\ncoefficient = -2\nball = { center = [0.5, 0.5], radius = 0 }", "is -1", "x = 0.5, y = 0.5")]
    [InlineData("[time]\nend = 1\nsteps = 2\n[[term]]\ncoefficient = 't'\nfield = 1", "'t'", "depends on time")]
    [InlineData("[[parameter]]\nname = 'a'\nrange = [0, 1]\nlog-field = 1e4", "line 6", "logarithm")]
    [InlineData(Field, "modes", "variance-kept")]
    [InlineData(Field + "modes = 2\nsmoothness = 1", "line 9", "matern")]
    [InlineData(Field + "modes = 2\nvariance = 1", "line 9", "'std'")]
    public void MistakesAreRefusedWithTheirPlaceAndCause(string text, string first, string second) =>
        Refuses(() => Read(Square + text), first, second);

    private Problem Read(string text) => ProblemFile.Read(_folder.Write("p.toml", text)).Problem;

    private void AssertImage(FieldLayout layout, string extent, double[] nodes)
    {
        using (var writer = FieldWriter.Create(_folder["u.vti"], layout))
        {
            writer.Write(layout.IsSingle ? [] : [3], [-1, -2, -3, -4]);
            writer.Commit();
        }

        var image = XDocument.Load(_folder["u.vti"]).Root.Element("ImageData");
        byte[] bytes = Convert.FromBase64String(image.Descendants("DataArray").Single().Value);
        Assert.Equal(extent, image.Attribute("WholeExtent").Value);
        Assert.Equal(nodes, MemoryMarshal.Cast<byte, double>(bytes)[1..].ToArray());
    }
}
