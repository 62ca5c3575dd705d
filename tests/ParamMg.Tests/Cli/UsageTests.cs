using ParamMg.Cli.Hosting;
using ParamMg.Report;

namespace ParamMg.Tests.Cli;

public sealed class UsageTests : CliTest
{
    [Theory]
    [InlineData("", "Give a command")]
    [InlineData("sovle p.toml", "Did you mean 'solve'?")]
    [InlineData("solve", "needs PROBLEM.toml")]
    [InlineData("solve p.toml --mehtod multigrid", "Did you mean '--method'?")]
    [InlineData("solve p.toml --method fastest", "'fastest' is not known")]
    [InlineData("solve p.toml --tol", "--tol")]
    [InlineData("solve p.toml --tol 0,5", "finite number")]
    [InlineData("solve p.toml --tol -1", "between 0 and 1")]
    [InlineData("solve p.toml --tol 1e-3 --tol 1e-4", "--tol")]
    [InlineData("solve p.toml --max-rank 2.5", "whole number")]
    [InlineData("solve p.toml --threads 0", "--threads is 0")]
    [InlineData("solve p.toml -o u.csv", "solve writes a .npz file")]
    [InlineData("solve p.toml -o u.pvd", "solve writes a .npz file")]
    [InlineData("solve p.toml p.toml", "would both be saved")]
    [InlineData("solve p.toml q.toml -o one.npz", "not a folder")]
    [InlineData("solve missing.toml", "missing.toml")]
    [InlineData("eval p.toml --at p1=0,p2=0", "p.toml")]
    [InlineData("eval a.npz b.npz", "b.npz")]
    [InlineData("batch p.toml -o u.npy", "--points")]
    [InlineData("batch p.toml --points p.toml -o u.png", "one field")]
    public void BadUsageExitsWithTwoAndWritesNothing(string arguments, string message)
    {
        var result = Run(arguments);

        AssertFails(result, 2, message);
        Assert.Empty(result.Output);
        Assert.Equal(["p.toml"], Folder.Names);
    }

    [Theory]
    [InlineData("--help", "Exit codes")]
    [InlineData("solve --help", "--truncation <EPS>")]
    [InlineData("--version", "1.0.0")]
    [InlineData("info --threads 3 --backend managed", "Threads     3")]
    [InlineData("info p.toml", "15 × 15 interior points")]
    public void AnswersGoToStandardOutput(string arguments, string text)
    {
        var result = Run(arguments);

        Assert.Contains(text, result.Succeeded(), StringComparison.Ordinal);
        Assert.Empty(result.Errors);
    }

    [Theory]
    [InlineData("", "all values of the parameters")]
    [InlineData("solve", "<jacobi|modified-jacobi|richardson> Multigrid: the smoother.")]
    [InlineData("stats", "May be repeated.")]
    public void HelpFitsEightyColumnsWithItsWordsWhole(string command, string words)
    {
        string help = Run($"{command} --help").Succeeded();

        Assert.All(help.Split('\n'), line => Assert.InRange(line.Length, 0, 80));
        Assert.Contains(words, string.Join(' ', Words(help.Replace('\n', ' '))), StringComparison.Ordinal);
    }

    [Fact]
    public void ProgressShowsTheTimeThatHasPassed() =>
        Assert.Matches(@"p\.toml, \d+:\d\d: ", Run("solve p.toml --verbose").Errors);

    [Fact]
    public void JsonStaysValidWithNumbersThatAreNotFinite()
    {
        using var output = new MemoryStream();
        using var terminal = new Terminal(output, Stream.Null);

        terminal.JsonResult(json => json.Array("x", [1.5, double.NaN, double.NegativeInfinity], json.Value));

        Assert.Equal("{\"x\":[1.5,null,null]}\n"u8.ToArray(), output.ToArray());
    }

    [Fact]
    public void NamesCannotSendEscapeCodesToTheTerminal()
    {
        using var errors = new MemoryStream();
        using var terminal = new Terminal(Stream.Null, errors);

        terminal.Error("\u001b[2Jname");

        Assert.Equal("error: ?[2Jname\n"u8.ToArray(), errors.ToArray());
    }
}
