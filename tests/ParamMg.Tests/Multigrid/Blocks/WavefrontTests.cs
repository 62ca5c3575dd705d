using ParamMg.Multigrid.Blocks;
using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Multigrid.Blocks;

public class WavefrontTests
{
    [Theory]
    [InlineData(300, 1, 3, 1)]
    [InlineData(40, 60, 2, 1)]
    [InlineData(171, 100, 3, 4)]
    [InlineData(700, 48, 3, 2)]
    public void APassFindsTheCoupledRowsNeitherBehindNorAhead(int length, int lines, int passes, int parts)
    {
        var grid = new Grid([length, lines], [(0, length + 1), (0, lines + 1)]);
        var transfer = GridTransfer.From(Problem.OnGrid(grid).Build().System);
        var partition = new RowPartition(transfer.FineSize, [1, length + 1], transfer);
        List<(int Pass, RowRange Rows)> forward = [], backward = [];
        var workspace = TestBackends.For(threads: 1);
        Wavefront.Forward(partition, passes, 0, (_, pass, rows, _, _) => forward.Add((pass, rows)), workspace);
        Wavefront.Backward(partition, passes, 0, (_, pass, rows, _, _) => backward.Add((pass, rows)), workspace);

        Assert.Equal(parts, partition.Parts);
        Assert.Equal(forward.ToHashSet(), backward.ToHashSet());
        foreach (var calls in new[] { forward, backward.ConvertAll(call => (passes - 1 - call.Pass, call.Rows)) })
        {
            var done = new int[partition.Size];
            foreach (var (pass, (first, end)) in calls)
            {
                var coupled = done.AsSpan(Math.Max(first - length - 1, 0)..Math.Min(end + length + 1, done.Length));
                Assert.False(done.AsSpan(first..end).ContainsAnyExcept(pass));
                Assert.False(coupled.ContainsAnyExcept(pass, pass + 1));
                done.AsSpan(first..end).Fill(pass + 1);
            }

            Assert.False(done.AsSpan().ContainsAnyExcept(passes));
        }
    }
}
