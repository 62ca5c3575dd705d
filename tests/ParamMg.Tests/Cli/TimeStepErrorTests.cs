using System.Text.Json;
using System.Text.RegularExpressions;
using ParamMg.Files;
using ParamMg.Tests.Files;
using ParamMg.Tests.Report;

namespace ParamMg.Tests.Cli;

/// <summary>What solve says of its time step, for u′ + 2u = 1 from zero by implicit Euler.</summary>
public sealed class TimeStepErrorTests : CliTest
{
    [Theory]
    [InlineData(4, true)]
    [InlineData(100, false)]
    public void TheEstimateIsNearTheTrueErrorAndWarnsAboveOnePerCent(int steps, bool warns)
    {
        WriteDecay(steps);
        double[] exact = [.. Enumerable.Range(0, steps + 1).Select(n => 1 - Math.Exp(-2.0 * n / steps))];
        double squares = exact.Select((u, n) => Math.Pow(1 - Math.Pow(1 + (2.0 / steps), -n) - u, 2)).Sum();
        double truth = Math.Sqrt(squares / exact.Sum(u => u * u));

        var result = Run("solve decay.toml -o u.npz --quiet --json");

        double estimate = JsonLines(result.Succeeded())[0].GetProperty("time_step_error").GetDouble();
        Assert.Equal(truth, estimate, 0.15 * truth);
        Assert.Equal(warns, result.Errors.StartsWith("warning: decay.toml: The time step", StringComparison.Ordinal));
        var saved = SolutionFile.Load(Folder["u.npz"]);
        Assert.Equal(estimate, saved.Report.TimeStepError);
        Assert.Equal(warns, ReportPage.Of(saved).Descendants("p").ElementAt(1).Value.Contains("time step itself"));
    }

    [Fact]
    public void SolveWarnsOnceAndSoDoesACommandThatReadsTheSolution()
    {
        WriteDecay(4);

        var result = Run("solve decay.toml -o u.npz");

        Assert.Matches(@"(?m)^Time step +adds an error of about \d", result.Succeeded());
        Assert.Single(Regex.Matches(result.Errors, "time step itself"));
        AssertFails(Run("eval u.npz --at k=2 --quiet"), 0, "warning: u.npz: The time step itself", "bdf2");
    }

    [Fact]
    public void ASteadySolveAndAnOlderFileHaveNoEstimate()
    {
        var steady = JsonLines(Run("solve p.toml -o u.npz --json").Succeeded())[0];

        Assert.Equal(JsonValueKind.Null, steady.GetProperty("time_step_error").ValueKind);
        Assert.Null(SolutionFile.Load(Folder["u.npz"]).Report.TimeStepError);
        Assert.Null(SolutionFile.Load(FileAssert.Sample("in-time-version-2.npz")).Report.TimeStepError);
    }

    private void WriteDecay(int steps)
    {
        Folder.Write("one.mtx", "%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 1\n");
        Folder.Write("decay.toml", $$"""
            time = { end = 1, steps = {{steps}}, scheme = "implicit-euler" }
            system = { rhs = [1] }
            parameter = [{ name = "k", range = [2, 2.001], matrix = "one.mtx" }]
            """);
    }
}
