using ParamMg.Tests.Files;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Cli;

/// <summary>Where a batch takes its points from, and what it says of them.</summary>
public sealed class BatchPointsTests : CliTest
{
    [Fact]
    public void OnePointGoesToStandardOutputByTheSolverThatIsAskedFor()
    {
        var result = Run("batch p.toml --at p2=0.25,p1=1 --error 1e-9 --linear-solver direct --verbose");

        double[] row = Assert.Single(CsvRows(result.Succeeded()));
        Assert.InRange(ReferenceProblem.RelativeError(Reference.Solve(1, 0.25), row[2..]), 0, 1e-9);
        Assert.Matches(
            @"(?s)^0 (of 1 point|points) done.*Error at most .* p1 = 1, p2 = 0.25.*solver: direct", result.Errors);
    }

    [Fact]
    public void SamplingEstimatesTheMeanWithinItsStandardError()
    {
        var summary = Assert.Single(JsonLines(Run("batch p.toml --sample 400 --seed 3 --json").Succeeded()));

        double[] probe = Reference.Problem.Outputs[0].Vector.ToArray();
        double mean = Reference.AllPoints().Where((_, i) => i % 2 == 0)
            .Average(point => probe.Zip(Reference.Solve(point), (a, b) => a * b).Sum());
        var heat = summary.GetProperty("outputs").GetProperty(Reference.Problem.Outputs[0].Name);
        Assert.Equal(
            mean, heat.GetProperty("mean").GetDouble(), 4 * heat.GetProperty("mean_standard_error").GetDouble());
        Assert.Equal(400, summary.GetProperty("points").GetInt32());
        Assert.InRange(summary.GetProperty("worst").GetProperty("error").GetDouble(), double.Epsilon, 1e-5);
    }

    [Fact]
    public void HistoriesKeepTheirShapeAroundABadRowAndACoarseStepIsNoted()
    {
        Folder.Write("p.toml", File.ReadAllText(Folder["p.toml"]) + "[time]\nend = 1\nsteps = 3\n");
        WritePoints([0.1, 0.2], null, [1, 0]);

        var result = Run("batch p.toml --points points.csv -o u.csv --outputs");

        AssertFails(result, 2, "4 of 12 rows", "The time step itself");
        Assert.Single(result.Errors.Split('\n'), line => line.Contains("row 3", StringComparison.Ordinal));
        double[][] rows = CsvRows(File.ReadAllText(Folder["u.csv"]));
        Assert.Equal([1, 0, 0, 0], rows[8]);
        Assert.Equal(1, rows[11][2]);
        Assert.True(rows[11][3] > rows[10][3]);
    }

    [Fact]
    public void TheOrderOfTheUnknownsOfAbaqusIsNoted()
    {
        File.Copy(FileAssert.Sample("abaqus.mtx"), Folder["K.mtx"]);
        Folder.Write("a.toml", """
            system = { rhs = [1, 1, 1, 1] }
            parameter = [{ name = "k", range = [1, 2], matrix = "K.mtx" }]
            """);

        AssertFails(Run("batch a.toml --at k=1"), 0, "note: The unknowns are sorted by node", "info --numbering");
    }

    [Fact]
    public void AFactorThatWouldNotFitIsRefusedWithItsSize()
    {
        Folder.Write("cube.toml", "[grid]\npoints = [44, 44, 44]\n");
        var result = Run("batch cube.toml -o u.npy --linear-solver direct", ("DOTNET_GCHeapHardLimit", "8000000"));
        AssertFails(result, 1, "factor needs about", "--linear-solver multigrid");
    }
}
