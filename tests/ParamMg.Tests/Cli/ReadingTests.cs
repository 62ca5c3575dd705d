using ParamMg.Files;
using ParamMg.Solutions;
using ParamMg.Solvers;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Cli;

/// <summary>The commands that read a solution: eval and stats.</summary>
public sealed class ReadingTests : CliTest
{
    private static readonly Lazy<Solution> Solved =
        new(() => Solver.Solve(Reference.Problem, new SolverOptions { Tolerance = 1e-10 }));

    public ReadingTests() => SolutionFile.Save(Solved.Value, Folder["u.npz"]);

    [Fact]
    public void EvalWritesARowForEachPointAcrossBlocks()
    {
        double[][] points = WritePoints(RandomPoints(2500));

        Run("eval u.npz --points points.csv -o fields.npy").Succeeded();

        AssertSolves(points, ReadNpy("fields.npy"), 1e-7);
    }

    [Fact]
    public void InfoLabelsTheOutputsOnceAndGivesTheirErrorsUnderTheFields()
    {
        string info = Run("info u.npz").Succeeded();

        Assert.Single(info.Split('\n'), line => line.StartsWith("Outputs", StringComparison.Ordinal));
        Assert.Matches(@"(?m)^Error .*\n +in outputs: heat \d", info);
    }

    [Fact]
    public void EvalPrintsOutputsAndTheirDerivatives()
    {
        const double Step = 1e-5;

        string value = Run("eval u.npz --at P2=0.55,p1=0.3 --outputs").Succeeded();
        string slope = Run("eval u.npz --at p1=0.3,p2=0.55 --outputs --derivative p2").Succeeded();

        Assert.StartsWith("p1,p2,heat\n0.3,0.55,", value, StringComparison.Ordinal);
        Assert.Equal(Heat([0.3, 0.55]), CsvRows(value)[0][2], 1e-7);
        Assert.Equal((Heat([0.3, 0.55 + Step]) - Heat([0.3, 0.55 - Step])) / (2 * Step), CsvRows(slope)[0][2], 1e-6);
    }

    [Theory]
    [InlineData("eval u.npz", "--at")]
    [InlineData("eval u.npz --at p1=0.5", "no value for p2")]
    [InlineData("eval u.npz --at p1=0,5,p2=1", "NAME=NUMBER")]
    [InlineData("eval u.npz --at p1=0,p1=1", "twice")]
    [InlineData("eval u.npz --at p1=0,q=1", "no parameter 'q'")]
    [InlineData("eval u.npz --at p1=0,p2=1.5", "p2")]
    [InlineData("eval u.npz --points points.csv -o out.npy", "points.csv, row 3")]
    [InlineData("eval u.npz --at p1=0,p2=0 --outputs -o out.png", "these are outputs")]
    [InlineData("stats u.npz --quantiles 5,95", "between 0 and 1")]
    [InlineData("stats u.npz --exceed haet=3", "Did you mean 'heat'?")]
    [InlineData("stats u.npz --mean a.npy --variance ./a.npy", "two fields")]
    [InlineData("stats u.npz --mean a.npy --variance b.xls", "b.xls")]
    [InlineData("report u.npz -o u.npz", "overwrite the input")]
    public void BadRequestsExitWithTwoAndLeaveNothing(string arguments, string message)
    {
        WritePoints([0, 0], [0, 2]);

        AssertFails(Run(arguments), 2, message);
        Assert.Equal(["p.toml", "points.csv", "u.npz"], Folder.Names);
    }

    [Fact]
    public void StatsAgreeWithBruteForce()
    {
        double[] heat = [.. Reference.AllPoints().Select(Heat)];
        double mean = heat.Average(), variance = heat.Average(q => (q - mean) * (q - mean));
        double first = Reference.AllPoints().Zip(heat).GroupBy(pair => pair.First[0], pair => pair.Second)
            .Average(row => Math.Pow(row.Average() - mean, 2)) / variance;

        string output =
            Run($"stats u.npz --json --mean m.npy --exceed heat={Row([mean])} --quantiles 0.5 --seed 4").Succeeded();

        var found = JsonLines(output)[0].GetProperty("outputs").GetProperty("heat");
        Assert.Equal(mean, found.GetProperty("mean").GetDouble(), 1e-8);
        Assert.Equal(variance, found.GetProperty("variance").GetDouble(), 1e-8);
        Assert.Equal(first, found.GetProperty("sobol_first").GetProperty("p1").GetDouble(), 1e-6);
        Assert.Equal(1 - first, found.GetProperty("sobol_total").GetProperty("p2").GetDouble(), 1e-6);
        Assert.Equal(heat.Max(), found.GetProperty("maximum").GetProperty("value").GetDouble(), 1e-7);
        double probability = found.GetProperty("exceedance")[0].GetProperty("probability").GetDouble();
        Assert.InRange(probability, 0.1, 0.9);
        Assert.Equal(heat.Count(q => q > mean) / 121.0, probability, 0.01);
        Assert.InRange(
            heat.Count(q => q <= found.GetProperty("quantiles")[0].GetProperty("value").GetDouble()), 58, 63);
        Assert.Equal(mean, HeatOf(Assert.Single(ReadNpy("m.npy"))), 1e-8);
    }

    [Fact]
    public void CtrlCWhileWritingLeavesTheOldOutputAndNoLitter()
    {
        Folder.Write("out.npy", "the old output");
        using var writing = Start("eval u.npz --points /dev/stdin -o out.npy");
        writing.Input.Write("p1,p2\n" + string.Concat(RandomPoints(20_000).Select(point => Row(point) + "\n")));
        writing.Await(() => Folder.Names.Length == 4);

        writing.Signal("INT");

        AssertFails(writing.Wait(), 130);
        Assert.Equal("the old output", File.ReadAllText(Folder["out.npy"]));
        Assert.Equal(["out.npy", "p.toml", "u.npz"], Folder.Names);
    }

    [Fact]
    public void StandardOutputMayBeClosedEarlyButNotBeFull()
    {
        WritePoints(RandomPoints(500));

        var closed = Shell("\"$@\" eval u.npz --points points.csv | head -c 5; exit ${PIPESTATUS[0]}");
        var full = Shell("\"$@\" eval u.npz --points points.csv > /dev/full");

        Assert.Equal(new CommandResult(141, "p1,p2", ""), closed);
        AssertFails(full, 1, "standard output");
    }

    private static double Heat(double[] point) => HeatOf(Reference.Solve(point));

    private static double HeatOf(double[] field) =>
        Reference.Problem.Outputs[0].Vector.ToArray().Zip(field, (weight, value) => weight * value).Sum();
}
