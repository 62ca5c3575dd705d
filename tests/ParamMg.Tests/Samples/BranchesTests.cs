using ParamMg.Samples.Direct;

namespace ParamMg.Tests.Samples;

public class BranchesTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void NoColumnWaitsForAnotherBranch(int seed)
    {
        var random = new Random(seed);
        int[] parents = [.. Enumerable.Range(0, 500).Select(k => k >= 497 ? -1 : random.Next(k + 1, 500))];
        int[] branches = Branches.Of(parents, [.. parents.Select(_ => 1 + random.NextInt64(9))]);

        Assert.All(parents.Index().Where(column => column.Item >= 0), column =>
            Assert.Contains(branches[column.Item], (int[])[branches[column.Index], Branches.Count]));
    }

    [Fact]
    public void ABinaryTreeIsHalvedUnderAShortTrunk()
    {
        const int Size = 1023;
        int[] parents = [.. Enumerable.Range(0, Size).Select(k => k == Size - 1 ? -1 : (Size + k + 1) / 2)];
        int[] branches = Branches.Of(parents, [.. parents.Select(_ => 1L)]);

        Assert.InRange(branches.Count(Branches.Count), 1, 7);
        Assert.InRange(branches.Count(0), 500, 512);
    }
}
