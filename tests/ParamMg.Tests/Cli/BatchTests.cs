using ParamMg.Tests.Support;

namespace ParamMg.Tests.Cli;

public sealed class BatchTests : CliTest
{
    private const string Batch = "batch p.toml --points points.csv --tol 1e-9";

    [Fact]
    public void BadPointsAreReportedByRowAndTheOthersAreKept()
    {
        WritePoints([0.1, 0.2], null, [-50, 0], [3, 0.5]);

        var result = Run($"{Batch} -o u.npy");

        AssertFails(result, 2, "points.csv, row 3", "points.csv, row 4", "2 of 4 points");
        AssertSolves([[0.1, 0.2], null, null, [3, 0.5]], ReadNpy("u.npy"), 1e-9);
        Assert.Equal(["p.toml", "points.csv", "u.npy"], Folder.Names);
    }

    [Fact]
    public void AMissedToleranceExitsWithThree()
    {
        WritePoints([0.1, 0.2]);

        AssertFails(Run($"{Batch} -o u.npy --max-iterations 1"), 3, "row 2 did not converge");
    }

    [Fact]
    public void OutputsOfPointsFromAPipeMatchADirectSolve()
    {
        Shell("printf 'p2,p1\\n0.25,1\\n' | \"$@\" batch p.toml --points /dev/stdin -o q.csv --outputs --tol 1e-10")
            .Succeeded();

        double heat =
            Reference.Problem.Outputs[0].Vector.ToArray().Zip(Reference.Solve(1, 0.25), (a, b) => a * b).Sum();
        double[] row = Assert.Single(CsvRows(File.ReadAllText(Folder["q.csv"])));
        Assert.Equal([1, 0.25, heat], row, (a, b) => Math.Abs(a - b) < 1e-8);
    }

    [Theory]
    [InlineData("KILL", 137, "u.npy")]
    [InlineData("TERM", 143, "u.csv")]
    public void ResumeLosesAndRepeatsNothing(string signal, int exitCode, string output)
    {
        double[][] points = Interrupt(output, signal, exitCode);
        Assert.Equal(["p.toml", "points.csv", output + ".partial"], Folder.Names);
        Assert.False(File.ReadAllText(Folder[output + ".partial"]).Contains("NUMPY", StringComparison.Ordinal));

        // As if the kill had come in the middle of a row.
        File.AppendAllText(Folder[output + ".partial"], "torn");
        var resumed = Run($"{Batch} -o {output} --resume");

        AssertFails(resumed, 2, "Resuming after", "3000 of 3,600 points");
        Assert.DoesNotContain("row 302,", resumed.Errors, StringComparison.Ordinal);
        AssertSolves(
            points,
            output == "u.npy" ? ReadNpy(output)
                : [.. CsvRows(File.ReadAllText(Folder[output])).Select(row => row[2..])],
            1e-9);
        Assert.Equal(["p.toml", "points.csv", output], Folder.Names);
    }

    [Fact]
    public void ResumeRefusesChangedInputsAndKeepsTheRows()
    {
        Interrupt("u.npy", "KILL", 137);
        byte[] rows = File.ReadAllBytes(Folder["u.npy.partial"]);

        AssertFails(Run("batch p.toml --points points.csv --tol 1e-3 -o u.npy --resume"), 2, "changed");
        foreach (var (name, change) in new[] { ("points.csv", "1,1\n"), ("p.toml", "cycle = 'w'\n") })
        {
            string original = File.ReadAllText(Folder[name]);
            Folder.Write(name, original + change);
            AssertFails(Run($"{Batch} -o u.npy --resume"), 2, "changed");
            Folder.Write(name, original);
        }

        Assert.Equal(rows, File.ReadAllBytes(Folder["u.npy.partial"]));
    }

    [Fact]
    public void CtrlCLeavesTheOldOutputAndNoLitter()
    {
        Folder.Write("u.npy", "the old output");

        Interrupt("u.npy", "INT", 130);

        Assert.Equal("the old output", File.ReadAllText(Folder["u.npy"]));
        Assert.Equal(["p.toml", "points.csv", "u.npy"], Folder.Names);
    }

    [Fact]
    public void ResumeWithNothingToResumeStartsTheBatch()
    {
        double[][] points = WritePoints(RandomPoints(3));

        Run($"{Batch} -o u.npy --resume").Succeeded();

        AssertSolves(points, ReadNpy("u.npy"), 1e-9);
    }

    // The complaints about the bad rows in the middle overfill the pipe, so the batch cannot end before the signal.
    private double[][] Interrupt(string output, string signal, int exitCode)
    {
        double[][] good = RandomPoints(600);
        double[][] points = WritePoints([.. good[..300], .. new double[3000][], .. good[300..]]);
        using RunningCommand batch = Start($"{Batch} -o {output}");
        batch.AwaitError("row 302,");
        batch.Signal(signal);
        batch.AwaitExit();
        Assert.Equal(exitCode, batch.Wait().ExitCode);
        return points;
    }
}
