using ParamMg.Dense;
using ParamMg.Tensors;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Support.RandomTensors;

namespace ParamMg.Tests.Tensors;

public class TruncatorTests
{
    public static TheoryData<Backend> Backends => TestBackends.All;

    [Theory]
    [MemberData(nameof(Backends))]
    public void TheErrorOfASumIsWithinTheBoundAndTheBoundWithinTheTolerance(Backend backend) => ForAll(50, random =>
    {
        var (tree, shape) = Layout(random);
        HtTensor x = Tensor(random, tree, shape, 5, 0.05), y = Tensor(random, tree, shape, 3, 0.05);
        var sum = new TensorSum(tree).Add(1.5, x).Add(-0.5, y, new HadamardOperator(x));
        double[] wanted = [.. Entries(x).Zip(Entries(y), (s, t) => (1.5 * s) - (0.5 * s * t))];
        double norm = Length(wanted), tolerance = Math.Pow(10, -random.Next(1, 10));
        var accuracy = random.Next(3) switch
        {
            0 => new Accuracy(tolerance),
            1 => new Accuracy(0, tolerance * norm),
            _ => new Accuracy(tolerance, MaxRank: random.Next(1, 4)),
        };

        var result = HtAlgebra.Truncate(sum, accuracy, TestBackends.For(backend), out var outcome);
        double rounding = (tolerance >= 1e-5 ? 1e-7 : 1e-13) * norm;
        Assert.Equal(norm, outcome.Norm, 1e-12 * norm);
        Assert.InRange(
            Distance(wanted, Entries(result)), (outcome.Error / tree.NodeCount) - rounding, outcome.Error + rounding);
        Assert.Equal(outcome.RankCapHit, outcome.Error > tolerance * norm);
        Assert.InRange(result.Ranks.Max(), 1, accuracy.MaxRank);
        Assert.True(!outcome.RankCapHit || result.Ranks.Max() == accuracy.MaxRank);
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void RedundantRankGoesAndZeroHasRankOne(Backend backend) => ForAll(15, random =>
    {
        var workspace = TestBackends.For(backend);
        var (tree, shape) = Layout(random);
        var x = Tensor(random, tree, shape);
        var doubled =
            HtAlgebra.Truncate(new TensorSum(tree).Add(1, x).Add(1, x), new Accuracy(1e-12), workspace, out _);
        var zero = HtAlgebra.Truncate(new TensorSum(tree).Add(0, x), new Accuracy(1e-3), workspace, out var outcome);

        Assert.All(doubled.Ranks.Zip(x.Ranks), ranks => Assert.InRange(ranks.First, 1, ranks.Second));
        Assert.Equal((1, default(Truncated)), (zero.Ranks.Max(), outcome));
        Assert.All(Entries(zero), entry => Assert.Equal(0, entry));
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void SketchingAProductComesCloseToTheToleranceAndToTheBestRanks(Backend backend) => ForAll(6, random =>
    {
        var workspace = TestBackends.For(backend);
        var tree = Tree(random, 4);
        int[] shape = [9, 8, 7, 6];
        HtTensor x = Tensor(random, tree, shape, 12, 0.3), y = Tensor(random, tree, shape, 12, 0.3);
        var sum = new TensorSum(tree).Add(1, y, new HadamardOperator(x)).Add(-2, x);
        var accuracy = new Accuracy(random.Next(2) == 0 ? 1e-2 : 1e-6);
        var best = HtAlgebra.Truncate(sum, accuracy, workspace, out var exact);

        var result = new HtBuffer(tree);
        var outcome = new Truncator(tree, random.Next()).Compress(sum, accuracy, result, workspace);
        var error = new TensorSum(tree).Add(1, y, new HadamardOperator(x)).Add(-2, x).Add(-1, result);
        HtAlgebra.Truncate(error, new Accuracy(0.1), workspace, out var measured);

        Assert.InRange(measured.Norm, 0, 1.5 * accuracy.Relative * exact.Norm);
        Assert.Equal(1, outcome.Norm / exact.Norm, 1e-3);
        Assert.InRange(result.MaxRank, 1, best.Ranks.Max() + 1);
    });

    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-7)]
    public void AMetricDecidesWhatIsKept(double tolerance) => ForAll(10, random =>
    {
        var tree = DimensionTree.Linear(3);
        var x = Tensor(random, tree, [8, 6, 6], 8, 0.1);
        double[] weights = [.. Enumerable.Range(0, 8).Select(row => Math.Pow(4, row))];
        var result = new HtBuffer(tree);
        var outcome = new Truncator(tree).Truncate(
            new TensorSum(tree).Add(1, x), new Accuracy(tolerance), result, TestBackends.For(), new RowWeights(
                weights));

        double[] Weighted(HtTensor tensor) => [.. Entries(tensor).Select((entry, i) => entry * weights[i % 8])];
        Assert.Equal(1, outcome.Norm / Length(Weighted(x)), 1e-9);
        Assert.InRange(Distance(Weighted(x), Weighted(result.ToTensor())), 0, 1.001 * tolerance * outcome.Norm);
    });

    [Fact]
    public void ThreadsDoNotChangeTheResult()
    {
        var random = new Random(3);
        var tree = DimensionTree.Join(DimensionTree.Leaf(0), DimensionTree.Balanced([1, 2, 3, 4]));
        int[] shape = [20_000, 7, 7, 7, 7];
        HtTensor x = Tensor(random, tree, shape, 8, 0.2), y = Tensor(random, tree, shape, 8, 0.2);
        var sum = new TensorSum(tree).Add(1, y, new HadamardOperator(x));
        double[] Run(int threads)
        {
            var result = new HtBuffer(tree);
            new Truncator(tree).Compress(sum, new Accuracy(1e-6), result, TestBackends.For(threads: threads));
            return result[1].Span.ToArray();
        }

        Assert.Equal(Run(1), Run(3));
    }

    [Fact]
    public void NumbersThatAreNotFiniteAreRefused()
    {
        var x = new HtTensor(DimensionTree.Leaf(0), [new Matrix([1, double.NaN], 2, 1)]);
        Assert.Throws<ArithmeticException>(() => HtAlgebra.Truncate(x, new Accuracy(0.1), TestBackends.For(), out _));
    }

    private sealed class RowWeights(double[] weights) : IFrameMetric
    {
        public void Gram(Matrix frame, Matrix gram, Workspace workspace)
        {
            var weighted = frame.Clone();
            for (int i = 0; i < weights.Length; i++)
                weighted.RowRange(i, 1).Scale(weights[i]);
            workspace.Algebra.Gram(weighted, Op.Transposed, gram);
        }
    }
}
