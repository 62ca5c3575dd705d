using ParamMg.Sparse;
using ParamMg.Tensors;
using static ParamMg.Tests.Support.RandomTensors;

namespace ParamMg.Tests.Tensors;

/// <summary>The public operations against their definitions on dense arrays.</summary>
public class PublicTensorTests
{
    [Fact]
    public void DenseArraysAndNodesGoInAndComeOut() => ForTensors((random, x, _) =>
    {
        double[] entries = Entries(x);
        var rebuilt = HtTensor.FromDense(entries, x.Shape, x.Tree);
        AssertClose(entries, rebuilt);
        AssertClose(x.ToDense(), x);
        Assert.All(rebuilt.Ranks.Zip(x.Ranks), ranks => Assert.InRange(ranks.First, 1, ranks.Second));
        AssertClose(entries, HtTensor.FromDense(entries, x.Shape, Tree(random, x.Shape.Count)));
        AssertClose(entries, x.ChangeTree(Tree(random, x.Shape.Count)));
        AssertClose([.. Indices(x.Shape).Select(index => x[index])], x);

        double[][,] nodes = [.. Enumerable.Range(0, x.Tree.NodeCount).Select(x.GetNode)];
        var copy = HtTensor.FromNodes(x.Tree, nodes);
        nodes[0][0, 0] += 1;
        Assert.Equal(entries, Entries(copy));
    });

    [Fact]
    public void CpFactorsGiveTheSumOfTheirOuterProducts() => ForAll(40, random =>
    {
        var ((tree, shape), terms) = (Layout(random), random.Next(1, 4));
        double[][,] factors = [.. shape.Select(size => Array2(random, size, terms))];
        AssertEntries(HtTensor.FromCp(factors, tree), shape, index =>
            Enumerable.Range(0, terms)
                .Sum(j => index.Select((i, mode) => factors[mode][i, j]).Aggregate((a, b) => a * b)));
        AssertEntries(HtTensor.Constant(shape, -2, tree), shape, _ => -2);
    });

    [Fact]
    public void ArithmeticIsEntrywise() => ForTensors((random, x, at) =>
    {
        var y = Tensor(random, x.Tree, [.. x.Shape], 3);
        var other = Lookup(y);
        AssertEntries(x + y, x.Shape, index => at(index) + other(index));
        AssertEntries(x - (3 * y), x.Shape, index => at(index) - (3 * other(index)));
        AssertEntries(x.Hadamard(y), x.Shape, index => at(index) * other(index));
        AssertEntries(x.Orthogonalise(), x.Shape, at);
        Assert.Equal(Indices(x.Shape).Sum(index => at(index) * other(index)), x.InnerProduct(y), 1e-10);
        Assert.Equal(Length(Entries(x)), x.Norm(), 1e-11);
        Assert.All(x.SingularValues(), values => Assert.Equal(x.Norm(), Length(values), 1e-11));
    });

    [Fact]
    public void OperationsOnOneModeFollowTheirDefinitions() => ForTensors((random, x, at) =>
    {
        int mode = random.Next(x.Shape.Count), size = x.Shape[mode];
        var matrix = Array2(random, 3, size);
        int[] picks = [size - 1, 0, size - 1], shape = With([.. x.Shape], mode, 3);
        double Product(int[] index) =>
            Enumerable.Range(0, size).Sum(j => matrix[index[mode], j] * at(With(index, mode, j)));
        AssertEntries(x.ModeProduct(mode, matrix), shape, Product);
        AssertEntries(x.Take(mode, picks), shape, index => at(With(index, mode, picks[index[mode]])));
        if (shape.Length == 1)
            return;

        int[] rest = [.. shape[..mode], .. shape[(mode + 1)..]];
        AssertEntries(x.Slice(mode, size - 1), rest, index => at([.. index[..mode], size - 1, .. index[mode..]]));
        double[] row = [.. Enumerable.Range(0, size).Select(j => matrix[0, j])];
        AssertEntries(x.Contract(mode, row), rest, index => Product([.. index[..mode], 0, .. index[mode..]]));
    });

    [Fact]
    public void PermutingRenumbersTheModes() => ForTensors((random, x, at) =>
    {
        int[] order = Tree(random, x.Shape.Count).ModesBelow(0);
        AssertEntries(x.Permute(order), [.. order.Select(mode => x.Shape[mode])], index =>
            at([.. Enumerable.Range(0, order.Length).Select(mode => index[Array.IndexOf(order, mode)])]));
    });

    [Fact]
    public void TwoTensorsContractOverAnySubtree() => ForAll(60, random =>
    {
        var tree = Tree(random, random.Next(2, 6));
        int[] shape = [.. Enumerable.Range(0, tree.Modes).Select(_ => random.Next(1, 4))];
        int[] shared = tree.ModesBelow(random.Next(1, tree.NodeCount));
        int[] free = [.. Enumerable.Range(0, tree.Modes).Except(shared)];
        HtTensor x = Tensor(random, tree, shape), y = Tensor(random, tree, shape);
        var (first, second) = (Lookup(x), Lookup(y));
        int[] Merge(int[] own, int[] common) =>
            [.. own.Concat(common).Zip(free.Concat(shared)).OrderBy(pair => pair.Second).Select(pair => pair.First)];

        AssertEntries(x.Contract(shared, y, shared), [.. free.Concat(free).Select(mode => shape[mode])], index =>
            Indices(shared.Select(mode => shape[mode]))
                .Sum(common =>
                    first(Merge(index[..free.Length], common)) * second(Merge(index[free.Length..], common))));
    });

    [Fact]
    public void ContractingTwoMatricesMultipliesThem()
    {
        var product =
            HtTensor.FromDense([1, 2, 3, 4, 5, 6], [2, 3]).Contract([1], HtTensor.FromDense([1, 0, -2], [3, 1]), [0]);
        AssertEntries(product, [2, 1], index => index[0] == 0 ? -9 : -10);
    }

    [Fact]
    public void ACpOperatorIsASumOfModeProducts() => ForTensors((random, x, _) =>
    {
        // The factors of mode 0 are rectangular, and the others are square or left out.
        double[][][,] terms =
        [
            .. Enumerable.Range(0, 3).Select(_ => x.Shape
                .Select((size, mode) =>
                    mode > 0 && random.Next(2) == 0 ? null : Array2(random, mode == 0 ? 2 : size, size)).ToArray()),
        ];
        var wanted = terms
            .Select(term => term.Index()
                .Aggregate(x, (y, factor) => factor.Item is null ? y : y.ModeProduct(factor.Index, factor.Item)))
            .Aggregate((a, b) => a + b);
        AssertClose(Entries(wanted), x.Apply([.. terms.Select(term => Array.ConvertAll(term, Sparse))]));
    });

    [Fact]
    public void TruncationKeepsItsBoundAndReportsTheCap() => ForTensors((_, x, _) =>
    {
        double[] entries = Entries(x);
        var (loose, capped) = (x.Truncate(0.2), x.Truncate(1e-9, maxRank: 1));
        Assert.InRange(Distance(entries, Entries(loose.Tensor)), 0, loose.ErrorBound + (1e-7 * x.Norm()));
        Assert.InRange(loose.ErrorBound, 0, 0.2 * x.Norm());
        Assert.False(loose.RankCapHit);
        Assert.Equal(1, capped.Tensor.Ranks.Max());
        Assert.Equal(Distance(entries, Entries(capped.Tensor)) > 1e-9 * x.Norm(), capped.RankCapHit);
    });

    [Fact]
    public void HugeTensorsWorkButAreNotExpanded()
    {
        int[] shape = [.. Enumerable.Repeat(101, 20)];
        var x = HtTensor.Random(shape, rank: 4, seed: 7, DimensionTree.Balanced(20));
        Assert.InRange((x - HtTensor.Random(shape, 4, 7, x.Tree)).Norm() / x.Norm(), 0, 1e-13);
        Assert.InRange(x.Norm() / Math.Pow(101, 10), 0.05, 20);
        Assert.Equal(x.Ranks, (x + x).Truncate(1e-12).Tensor.Ranks);
        Assert.Contains("1.22E+40 entries", Assert.Throws<InvalidOperationException>(() => x.ToDense()).Message);
    }

    [Fact]
    public void ZeroIsAnOrdinaryTensor()
    {
        var zero = HtTensor.FromDense(new double[24], [2, 3, 4]);
        Assert.Equal(new double[24], zero.Truncate(0.1).Tensor.Orthogonalise().ToDense());
        Assert.Equal(0, zero.Norm());
    }

    [Fact]
    public void BadArgumentsAreRefused()
    {
        var x = HtTensor.Random([2, 3, 4, 2], 2);
        Func<object>[] calls =
        [
            () => HtTensor.FromDense([1, 2, 3], [2, 2]), () => HtTensor.FromDense([double.NaN], [1]),
            () => HtTensor.Random([], 1), () => HtTensor.Random([0], 1), () => HtTensor.Random([2], 0),
            () => HtTensor.Constant([2, 2], 1, DimensionTree.Linear(3)), () => HtTensor.Constant([2], double.NaN),
            () => HtTensor.FromCp([new double[2, 2], new double[2, 3]]),
            () => HtTensor.FromNodes(x.Tree, [new double[1, 1]]),
            () => x[0, 0], () => x[0, 3, 0, 0], () => x.GetNode(7), () => x.Slice(4, 0), () => x.Slice(0, -1),
            () => x.Take(0),
            () => x + HtTensor.Random([2, 3, 4, 3], 2), () => x.Hadamard(x.ChangeTree(DimensionTree.Balanced(4))),
            () => x.ModeProduct(1, new double[3, 2]), () => x.Contract(0, [1]), () => x.Permute(0, 1, 1, 2),
            () => x.Contract([0, 1], x, [0, 1]), () => x.Contract([0], x, [1]), () => x.Contract([2, 3], x, [3, 2]),
            () => x.Contract([3], x, [2, 3]), () => x.Truncate(double.NaN), () => x.Truncate(0, maxRank: 0),
            () => x.Apply(), () => x.Apply([Sparse(new double[2, 3]), null, null, null]), () => x.InnerProduct(null),
        ];
        Assert.All(calls, call => Assert.ThrowsAny<ArgumentException>(call));
        Assert.Throws<InvalidOperationException>(() => HtTensor.Constant([3], 1).Slice(0, 0));
    }

    /// <summary>Also checks that the property leaves its tensor unchanged.</summary>
    private static void ForTensors(Action<Random, HtTensor, Func<int[], double>> property) => ForAll(40, random =>
    {
        var (tree, shape) = Layout(random);
        var x = Tensor(random, tree, shape, 3);
        double[] before = Entries(x);
        property(random, x, Lookup(x));
        Assert.Equal(before, Entries(x));
    });

    private static Func<int[], double> Lookup(HtTensor x)
    {
        double[] entries = Entries(x);
        return index => entries[index.Zip(x.Shape).Reverse().Aggregate(0, (place, i) => (place * i.Second) + i.First)];
    }

    private static void AssertEntries(HtTensor found, IReadOnlyList<int> shape, Func<int[], double> wanted)
    {
        Assert.Equal(shape, found.Shape);
        AssertClose([.. Indices(shape).Select(wanted)], found);
    }

    private static int[] With(int[] index, int mode, int value) => [.. index[..mode], value, .. index[(mode + 1)..]];

    private static double[,] Array2(Random random, int rows, int columns)
    {
        var array = new double[rows, columns];
        for (int i = 0; i < array.Length; i++)
            array[i / columns, i % columns] = random.NextDouble() - 0.5;
        return array;
    }

    private static SparseMatrix Sparse(double[,] array) => array is null ? null : Support.TestProblems.Sparse(array);
}
