using ParamMg.Tensors;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Tensors;

public class DimensionTreeTests
{
    [Fact]
    public void TheNamedShapesAreAsDocumented()
    {
        Assert.Equal("0", DimensionTree.Linear(1).ToString());
        Assert.Equal("(0,(1,(2,3)))", DimensionTree.Linear(4).ToString());
        Assert.Equal("(2,(0,1))", DimensionTree.Linear([2, 0, 1]).ToString());
        Assert.Equal("((0,1),(2,(3,4)))", DimensionTree.Balanced(5).ToString());
    }

    [Fact]
    public void TextAndLinksAgreeForAnyTree() => RandomTensors.ForAll(30, random =>
    {
        var tree = RandomTensors.Tree(random, random.Next(1, 14));
        Assert.Equal(tree, DimensionTree.Parse(tree.ToString().Replace(",", " , ", StringComparison.Ordinal)));
        for (int node = 0; node < tree.NodeCount; node++)
        {
            if (tree.IsLeaf(node))
            {
                Assert.Equal(node, tree.LeafOf(tree.Mode(node)));
                continue;
            }

            Assert.Equal((node, node), (tree.Parent(tree.Left(node)), tree.Parent(tree.Right(node))));
            Assert.Equal(
                tree.ModesBelow(node), tree.ModesBelow(tree.Left(node)).Concat(tree.ModesBelow(tree.Right(node))));
        }
    });

    [Fact]
    public void AVeryDeepTreeNeedsNoRecursion()
    {
        var tree = DimensionTree.Linear(100_000);
        Assert.Equal(tree, DimensionTree.Parse(tree.ToString()));
    }

    [Theory]
    [InlineData("")]
    [InlineData("(0,1")]
    [InlineData("(0,1))")]
    [InlineData("(0,1,2)")]
    [InlineData("(0,0)")]
    [InlineData("(0,2)")]
    [InlineData("(0,-1)")]
    [InlineData("(0,99999999999)")]
    public void OtherTextIsRefused(string text) => Assert.Throws<FormatException>(() => DimensionTree.Parse(text));

    [Fact]
    public void AModeCannotBeJoinedWithItself() =>
        Assert.Throws<ArgumentException>(() => DimensionTree.Join(DimensionTree.Linear(2), DimensionTree.Leaf(1)));
}
