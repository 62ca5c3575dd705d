using CsCheck;
using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Tests.Support;

/// <summary>Seeded random trees and tensors, and their dense arrays by the definition of the format.</summary>
internal static class RandomTensors
{
    /// <summary>Runs a property on the same generated cases every time. A failure prints the case's seed.</summary>
    public static void ForAll(int cases, Action<Random> property)
    {
        var generator = new PCG(1, 2024);
        for (int i = 0; i < cases; i++)
        {
            Gen.Int.Uniform.Sample(seed => property(new Random(seed)), seed: generator.ToString(), iter: 1, threads: 1);
            generator.Next();
        }
    }

    /// <summary>Any tree over the modes in any order.</summary>
    public static DimensionTree Tree(Random random, int modes)
    {
        int[] order = [.. Enumerable.Range(0, modes)];
        random.Shuffle(order);
        return Tree(random, order);
    }

    public static DimensionTree Tree(Random random, int[] order)
    {
        int split = order.Length == 1 ? 0 : random.Next(1, order.Length);
        return split == 0
            ? DimensionTree.Leaf(order[0])
            : DimensionTree.Join(Tree(random, order[..split]), Tree(random, order[split..]));
    }

    /// <summary>One to five modes of sizes one to five, on any tree.</summary>
    public static (DimensionTree Tree, int[] Shape) Layout(Random random)
    {
        int modes = random.Next(1, 6);
        return (Tree(random, modes), [.. Enumerable.Range(0, modes).Select(_ => random.Next(1, 6))]);
    }

    /// <summary>Entries in (−1, 1), with column j scaled by decay^j.</summary>
    public static Matrix Columns(Random random, int rows, int columns, double decay = 1)
    {
        var matrix = Matrix.Zeros(rows, columns);
        for (int i = 0; i < matrix.Span.Length; i++)
            matrix.Span[i] = ((2 * random.NextDouble()) - 1) * Math.Pow(decay, i / rows);
        return matrix;
    }

    /// <summary>Random ranks up to the given one, which may exceed the sizes.</summary>
    public static HtTensor Tensor(Random random, DimensionTree tree, int[] shape, int maxRank = 4, double decay = 1)
    {
        var nodes = new Matrix[tree.NodeCount];
        for (int node = nodes.Length - 1; node >= 0; node--)
        {
            int rows = tree.IsLeaf(node)
                ? shape[tree.Mode(node)]
                : nodes[tree.Left(node)].Columns * nodes[tree.Right(node)].Columns;
            nodes[node] = Columns(random, rows, node == 0 ? 1 : random.Next((maxRank + 1) / 2, maxRank + 1), decay);
        }

        return new HtTensor(tree, nodes);
    }

    /// <summary>Every index of a shape, with mode 0 fastest.</summary>
    public static IEnumerable<int[]> Indices(IEnumerable<int> shape) => shape.Aggregate(
        (IEnumerable<int[]>)[[]],
        (indices, size) => Enumerable.Range(0, size).SelectMany(i => indices.Select(int[] (index) => [.. index, i])));

    /// <summary>All entries, with mode 0 fastest.</summary>
    public static double[] Entries(HtTensor x) => [.. Indices(x.Shape).Select(index => Row(x, 0, index)[0])];

    /// <summary>The entries along mode 0, which must be the root's left child or its only mode.</summary>
    public static double[] Fibre(HtTensor x, IEnumerable<int> others)
    {
        if (x.Tree.Modes == 1)
            return x.Node(0).Span.ToArray();

        double[] right = Row(x, 2, [0, .. others]), fibre = new double[x.Shape[0]];
        for (int i = 0; i < x.Ranks[1]; i++)
        {
            double weight = right.Select((value, j) => value * x.Node(0)[i + (x.Ranks[1] * j), 0]).Sum();
            for (int row = 0; row < fibre.Length; row++)
                fibre[row] += weight * x.Node(1)[row, i];
        }

        return fibre;
    }

    public static double Length(IEnumerable<double> x) => Math.Sqrt(x.Sum(value => value * value));

    public static double Distance(double[] x, double[] y)
    {
        Assert.Equal(x.Length, y.Length);
        return Length(x.Zip(y, (a, b) => a - b));
    }

    public static void AssertClose(double[] wanted, HtTensor found) =>
        Assert.InRange(Distance(wanted, Entries(found)), 0, 1e-12 * (1 + Length(wanted)));

    private static double[] Row(HtTensor x, int node, int[] index)
    {
        var (tree, matrix, row) = (x.Tree, x.Node(node), new double[x.Ranks[node]]);
        if (tree.IsLeaf(node))
            return [.. row.Select((_, j) => matrix[index[tree.Mode(node)], j])];

        double[] left = Row(x, tree.Left(node), index), right = Row(x, tree.Right(node), index);
        for (int j = 0; j < row.Length; j++)
        {
            for (int i = 0; i < matrix.Rows; i++)
                row[j] += matrix[i, j] * left[i % left.Length] * right[i / left.Length];
        }

        return row;
    }
}
