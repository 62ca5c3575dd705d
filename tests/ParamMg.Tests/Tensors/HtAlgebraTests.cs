using MathNet.Numerics.LinearAlgebra;
using ParamMg.Dense;
using ParamMg.Tensors;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Support.RandomTensors;

namespace ParamMg.Tests.Tensors;

public class HtAlgebraTests
{
    public static TheoryData<Backend> Backends => TestBackends.All;

    [Theory]
    [MemberData(nameof(Backends))]
    public void ArithmeticAgreesWithDenseArrays(Backend backend) => ForAll(25, random =>
    {
        var workspace = TestBackends.For(backend);
        var (tree, shape) = Layout(random);
        HtTensor x = Tensor(random, tree, shape, 3), y = Tensor(random, tree, shape, 3);
        double[] a = Entries(x), b = Entries(y);

        AssertClose([.. a.Zip(b, (s, t) => (2 * s) - (3 * t))], HtAlgebra.Add(2, x, -3, y, workspace));
        AssertClose([.. a.Zip(b, (s, t) => s * t)], HtAlgebra.Hadamard(x, y, workspace));
        Assert.Equal(a.Zip(b, (s, t) => s * t).Sum(), HtAlgebra.InnerProduct(x, y, workspace), 1e-11);
        Assert.Equal(Length(a), HtAlgebra.Norm(x, workspace), 1e-12);
        Assert.InRange(Distance(a, [.. Indices(shape).Select(i => HtAlgebra.Entry(x, i, workspace))]), 0, 1e-12);
        Assert.Equal(a, Entries(x));
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void ACpTensorKeepsItsEntries(Backend backend) => ForAll(20, random =>
    {
        var (tree, shape) = Layout(random);
        int terms = random.Next(1, 5);
        var columns = Array.ConvertAll(shape, size => Columns(random, size, terms));
        double Outer(int[] index, int j) => index.Select((i, mode) => columns[mode][i, j]).Aggregate((s, t) => s * t);

        var x = HtAlgebra.FromCp(tree, columns, TestBackends.For(backend));
        AssertClose([.. Indices(shape).Select(index => Enumerable.Range(0, terms).Sum(j => Outer(index, j)))], x);
        Assert.InRange(x.Ranks.Max(), 1, terms);
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void ACpOperatorActsAsItsKroneckerProducts(Backend backend) => ForAll(20, random =>
    {
        var workspace = TestBackends.For(backend);
        int modes = random.Next(1, 5);
        int[] Draw(int lowest, int end) => [.. Enumerable.Range(0, modes).Select(_ => random.Next(lowest, end))];
        int[] from = Draw(1, 4), to = Draw(1, 4);
        int[][] terms = [Draw(0, 2), Draw(0, 2), Draw(0, 2), Draw(0, 2)];
        Matrix[][] factors = [.. to.Zip(from, Matrix[] (m, n) => [Columns(random, m, n), Columns(random, m, n)])];
        var x = Tensor(random, Tree(random, modes), from, 3);
        var applied = new DenseCpOperator(x.Tree, factors, terms);

        double Element(int[] row, int[] column) => terms.Sum(term =>
            term.Select((factor, mode) => factors[mode][factor][row[mode], column[mode]]).Aggregate((s, t) => s * t));
        double[] entries = Entries(x);
        double[] wanted =
            [.. Indices(to).Select(row => Indices(from).Select((at, j) => Element(row, at) * entries[j]).Sum())];
        var sum = new TensorSum(x.Tree).Add(1, x, applied);
        var probe = Tensor(random, x.Tree, to);

        AssertClose(wanted, HtAlgebra.Apply(applied, x, workspace));
        AssertClose(wanted, HtAlgebra.Truncate(sum, new Accuracy(0), workspace, out _));
        Assert.Equal(
            Entries(probe).Zip(wanted, (s, t) => s * t).Sum(),
            new SumProjector(x.Tree).InnerProduct(HtBuffer.View(probe), sum, workspace),
            1e-11);
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void OrthogonalisingKeepsTheTensor(Backend backend) => ForAll(25, random =>
    {
        var (tree, shape) = Layout(random);
        var x = Tensor(random, tree, shape);
        var orthogonal = HtAlgebra.Orthogonalise(x, TestBackends.For(backend));

        AssertClose(Entries(x), orthogonal);
        for (int node = 1; node < tree.NodeCount; node++)
        {
            var q = orthogonal.Node(node);
            var frame = CreateMatrix.Dense(q.Rows, q.Columns, q.Span.ToArray());
            var defect = frame.TransposeThisAndMultiply(frame) - CreateMatrix.DenseIdentity<double>(q.Columns);
            Assert.InRange(defect.FrobeniusNorm(), 0, 1e-13);
        }
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void SingularValuesAreThoseOfTheMatricizations(Backend backend) => ForAll(20, random =>
    {
        var (tree, shape) = Layout(random);
        var x = Tensor(random, tree, shape, decay: 0.01);
        double[] entries = Entries(x);
        double[][] found = HtAlgebra.SingularValues(x, TestBackends.For(backend));
        for (int node = 0; node < tree.NodeCount; node++)
        {
            int[] inside = tree.ModesBelow(node), outside = [.. tree.ModesBelow(0).Except(inside)];
            int Size(int[] modes) => modes.Aggregate(1, (size, mode) => size * shape[mode]);
            int Place(int[] modes, int[] index) => modes.Aggregate(0, (at, mode) => (at * shape[mode]) + index[mode]);
            var matricization = CreateMatrix.Dense<double>(Size(inside), Size(outside));
            foreach (var (index, entry) in Indices(shape).Zip(entries))
                matricization[Place(inside, index), Place(outside, index)] = entry;

            var wanted = matricization.Svd(computeVectors: false).S;
            for (int i = 0; i < wanted.Count; i++)
                Assert.Equal(wanted[i], found[node].ElementAtOrDefault(i), 1e-13 * (1 + wanted[0]));
        }
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void ATensorMovesToAnyOtherTree(Backend backend) => ForAll(30, random =>
    {
        var (tree, shape) = Layout(random);
        var x = Tensor(random, tree, shape, 5, decay: 0.2);
        var target = Tree(random, tree.Modes);
        double tolerance = random.Next(2) * 0.05;
        var moved = TreeConversion.Convert(x, target, tolerance, TestBackends.For(backend));

        Assert.Equal(target, moved.Tree);
        Assert.InRange(Distance(Entries(x), Entries(moved)), 0, (tolerance + 1e-13) * Length(Entries(x)));
    });

    [Theory]
    [InlineData(200)]
    [InlineData(600)]
    public void HugeGridsDoNotOverflow(int modes)
    {
        var workspace = TestBackends.For();
        var tree = DimensionTree.Linear(modes);
        var column = new Matrix([.. Enumerable.Repeat(1.0, 101)], 101, 1);
        var ones = HtAlgebra.FromCp(tree, [.. Enumerable.Repeat(column, modes)], workspace);
        var sum = new TensorSum(tree).Add(2, ones).Add(1, HtAlgebra.Orthogonalise(ones, workspace));
        var threes = HtAlgebra.Truncate(sum, new Accuracy(1e-10), workspace, out _);
        var moved = TreeConversion.Convert(threes, DimensionTree.Balanced(modes), 1e-10, workspace);

        Assert.Equal(1, moved.Ranks.Max());
        Assert.Equal(3, HtAlgebra.Entry(moved, new int[modes], workspace), 1e-9);
        Assert.Equal(Math.Log(Math.Pow(101, modes / 2)), Math.Log(HtAlgebra.Norm(ones, workspace)), 1e-9);
    }

    private sealed class DenseCpOperator(DimensionTree tree, Matrix[][] factors, int[][] terms)
        : CpOperator(tree, terms.Length, (term, mode) => terms[term][mode])
    {
        public override int Rows(int mode, int inputRows) => factors[mode][0].Rows;

        public override void Apply(int mode, int block, Matrix x, Matrix y, Workspace workspace) =>
            workspace.Algebra.Multiply(factors[mode][block], Op.Plain, x, Op.Plain, y);
    }
}
