using System.Text;
using System.Xml.Linq;
using ParamMg.Files;
using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Tensors;

namespace ParamMg.Tests.Cli;

/// <summary>eval and stats on a solution in time whose values are known: u = (1, 2) · k · t.</summary>
public class TimeReadingTests : CliTest
{
    public TimeReadingTests()
    {
        var tensor =
            HtTensor.FromCp([new[,] { { 1.0 }, { 2 } }, new[,] { { 1.0 }, { 3 } }, new[,] { { 0.0 }, { 1 }, { 2 } }]);
        Parameter[] parameters = [Parameter.FromValues("k", [1, 3]), new TimeSteps(2, 2).Parameter];
        var solution = new Solution(
            tensor, parameters, new Grid([2], [(0, 1)]), [new Output("q", [1, 0])],
                new() { StopReason = StopReason.Converged });
        SolutionFile.Save(solution, Folder["s.npz"], TestContext.Current.CancellationToken);
    }

    [Fact]
    public void WithoutATimeEvalGivesEveryStep()
    {
        Folder.Write("histories.csv", "k\n1\n3\n");
        Folder.Write("moments.csv", "t,k\n0.5,3\n");

        Assert.Equal(0, Run("eval s.npz --points histories.csv -o u.npy").ExitCode);
        byte[] bytes = File.ReadAllBytes(Folder["u.npy"]);
        Assert.Contains("(2, 3, 2)", Encoding.ASCII.GetString(bytes));
        Assert.Equal(12, BitConverter.ToDouble(bytes, bytes.Length - 8), 1e-12);
        Assert.Equal([3, 0.5, 1.5], Assert.Single(CsvRows(Run("eval s.npz --points moments.csv --outputs").Output)));

        Assert.Equal(0, Run("eval s.npz --at k=3 -o u.pvd").ExitCode);
        var frames = XDocument.Load(Folder["u.pvd"]).Descendants("DataSet").ToList();
        Assert.Equal([0, 1, 2], frames.Select(frame => (double)frame.Attribute("timestep")));
        Assert.All(frames, frame => Assert.Equal(
            "u", XDocument.Load(Folder[(string)frame.Attribute("file")]).Descendants("DataArray").Single()
                .Attribute("Name").Value));
    }

    [Fact]
    public void StatsGivesSeriesOrOneTime()
    {
        var series = JsonLines(Run("stats s.npz --json --exceed 4.5 --std std.npy").Output)[0].GetProperty("outputs")
            .GetProperty("q");
        Assert.Equal(
            [0, 2, 4], series.GetProperty("mean").EnumerateArray().Select(mean => Math.Round(mean.GetDouble(), 12)));
        var passage = series.GetProperty("first_passage")[0];
        Assert.Equal(0.5, passage.GetProperty("probability").GetDouble(), 0.02);
        Assert.Equal(1.5, passage.GetProperty("time")[1].GetProperty("value").GetDouble(), 1e-12);
        Assert.Equal(4, ReadNpy("std.npy")[2][1], 1e-12);

        var steady = JsonLines(Run("stats s.npz --json --at t=1.5").Output)[0].GetProperty("outputs").GetProperty("q");
        Assert.Equal(2.25, steady.GetProperty("variance").GetDouble(), 1e-12);
        Assert.Contains("time of the peak", Run("stats s.npz").Output);
    }

    [Fact]
    public void StatsTakesTheTimeInEitherLetterCase()
    {
        var steady = JsonLines(Run("stats s.npz --json --at T=1.5").Succeeded())[0].GetProperty("outputs");

        Assert.Equal(3, steady.GetProperty("q").GetProperty("mean").GetDouble(), 1e-12);
        AssertFails(Run("stats s.npz --at k=1.5"), 2, "is not a time");
    }
}
