using ParamMg.Files;
using ParamMg.Solutions;
using ParamMg.Solvers;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Files.FileAssert;

namespace ParamMg.Tests.Files;

/// <summary>The finite-element examples, and the samples in the manual's pages on files.</summary>
public sealed class ExampleTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("heat", "A0 core upper lower -", "f0 - - - core-mean")]
    [InlineData("beam", "clamp K1 K2 K3", "load")]
    public void AnExampleAgreesWithDirectSolvesOfItsFiles(string name, string matrices, string loads)
    {
        string folder = Checkout.PathOf($"examples/fem/{name}/");
        T[] Terms<T>(string names, Func<string, T> read) =>
            [.. names.Split(' ').Select(term => term == "-" ? default : read($"{folder}{term}.mtx"))];
        var file = ProblemFile.Read($"{folder}{name}.toml");
        var vectors = Terms(loads, MatrixFile.ReadVector);
        Array.Resize(ref vectors, file.Problem.Parameters.Count + 1);
        var reference = new ReferenceProblem(file.Problem, Terms(matrices, MatrixFile.ReadMatrix), vectors);

        var solution = Solve(file);

        Assert.InRange(reference.Error(point => solution.Evaluate(point), reference.RandomPoints(5)), 0, 1e-4);
    }

    [Fact]
    public void TheGeneratorsBeamBendsAsTimoshenkosDoes()
    {
        string script = "import runpy, sys; runpy.run_path(sys.argv.pop(1), run_name='__main__')";
        string generator = Checkout.PathOf("examples/fem/generate.py");
        Python.Run(script, _folder.Root, generator, "beam", "--size=16", "--folder=.");
        const double Force = 1e6, Length = 3, Modulus = 200e9, Shear = Modulus / 2.6;
        double expected = (4 * Force * Math.Pow(Length, 3) / Modulus) + (1.2 * Force * Length / Shear);
        var problem = ProblemFile.Read(_folder["beam.toml"]).Problem;

        double[] field = null;
        new BatchSolver(problem).Solve([[Modulus, Modulus, Modulus]], result => field = result.Field.ToArray());

        double tip = field.Zip(problem.Outputs[0].Vector.ToArray(), (u, weight) => u * weight).Sum();
        Assert.InRange(tip / expected, 0.96, 1.01);
    }

    [Fact]
    public void TheRodInTheManualHasItsExactSolution()
    {
        Python.Run(InManual("exporting-matrices", "python"), _folder.Root);

        var solution = Solve(ProblemFile.Read(_folder.Write("rod.toml", InManual("exporting-matrices", "toml"))));

        // Conductivities 4 and 1 in series share the drop as 1 to 4.
        double[] field = solution.Evaluate(3.0);
        Assert.InRange(ReferenceProblem.RelativeError([0, 0.2, 1], [field[0], field[10], field[20]]), 0, 1e-4);
    }

    [Fact]
    public void TheProblemAndPointsInTheManualBelongTogether()
    {
        var file = ProblemFile.Read(_folder.Write("p.toml", InManual("problem-file", "toml")));
        string path = _folder.Write("p.csv", InManual("problem-file", "csv"));
        using var points = PointFile.Open(path, file.Problem.Parameters);

        Assert.Equal([[0.3, 0.5], [0, 1]], points.ReadRows().Select(row => row.Values));
        Assert.Equal(1e-8, file.Options.Tolerance);
    }

    private static Solution Solve(ProblemFile file)
    {
        var solution = Solver.Solve(file.Problem, file.Options with { Threads = 1 });
        Assert.True(solution.Report.Converged);
        return solution;
    }
}
