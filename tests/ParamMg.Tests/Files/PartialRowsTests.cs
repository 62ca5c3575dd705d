using ParamMg.Files;
using ParamMg.Files.Export;
using ParamMg.Solvers;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Files.FileAssert;

namespace ParamMg.Tests.Files;

public sealed class PartialRowsTests : IDisposable
{
    private static readonly FieldLayout Layout = new(2) { Parameters = ["p"] };
    private static readonly double[][] Points = [[0], [1], [2], [3]];
    private static readonly double[][] Rows = [[1, 2], [double.NaN, double.NaN], [5, 6], [double.NaN, double.NaN]];
    private static readonly BatchStatus[] Outcomes =
        [BatchStatus.Converged, BatchStatus.BadPoint, BatchStatus.NotConverged, BatchStatus.BadPoint];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("u.npy")]
    [InlineData("u.csv")]
    [InlineData("u.mtx")]
    public void AJobThatStopsInAnyRowEndsWithTheFileOfAnUnbrokenOne(string name)
    {
        using (var writer = FieldWriter.Create(_folder[name], Layout))
        {
            for (int row = 0; row < Rows.Length; row++)
                writer.Write(Points[row], Rows[row]);
            writer.Commit();
        }

        byte[] expected = File.ReadAllBytes(_folder[name]);
        for (int started = 1; started <= Rows.Length; started++)
        {
            foreach (int bytesLost in (int[])[0, 5, 16])
            {
                File.Delete(_folder[name]);
                using (var first = Open(name, resume: false))
                    AppendUpTo(first, started);
                using (var partial = File.OpenWrite(_folder[name + ".partial"]))
                    partial.SetLength(partial.Length - bytesLost);
                Assert.Equal([name + ".partial"], _folder.Names);

                using (var second = Open(name, resume: true))
                {
                    Assert.Equal(started - Math.Sign(bytesLost), second.Count);
                    AppendUpTo(second, Rows.Length);
                    Assert.Equal((2, 1), (second.Bad, second.Unconverged));
                    second.Commit(Points);
                }

                Assert.Equal(expected, File.ReadAllBytes(_folder[name]));
                Assert.Equal([name], _folder.Names);
            }
        }
    }

    [Fact]
    public void UnfinishedRowsAreNoResultAndBelongToOneJob()
    {
        using (var running = Open("u.npy", resume: true))
        {
            AppendUpTo(running, 1);
            Refuses(() => Open("u.npy", resume: false), "Another run");
        }

        Refuses(() => MatrixFile.ReadMatrix(_folder["u.npy.partial"]), "unknown kind");
        Refuses(() => PartialRows.Open(_folder["u.npy"], Layout, "other inputs", resume: true), "have changed");
        using (var resumed = Open("u.npy", resume: true))
            Assert.Equal(1, resumed.Count);
        Open("u.npy", resume: false).Dispose();
        Assert.Empty(_folder.Names);
    }

    private static void AppendUpTo(PartialRows rows, int count)
    {
        while (rows.Count < count)
            rows.Append(Rows[rows.Count], Outcomes[rows.Count]);
    }

    private PartialRows Open(string name, bool resume) =>
        PartialRows.Open(_folder[name], Layout, new string('f', 48), resume);
}
