using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Solvers;
using ParamMg.Solvers.Frames;
using ParamMg.Solvers.Projection;
using ParamMg.Solvers.Projection.Residual;
using ParamMg.Sparse;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Solvers.Projection;

/// <summary>What keeps many overlapping terms and very many parameters affordable must change no answer.</summary>
public class ManyTermsTests
{
    private readonly Workspace _workspace = new(Backends.Get(Backend.Automatic));
    private readonly Random _random = new(3);

    [Fact]
    public void AResidualWithItsSmallPartsLeftOutIsThatOfTheWholeGrid()
    {
        var reference = TestProblems.RandomField(13, n: 19, count: 2);
        var solution = Solver.Solve(reference.Problem, new SolverOptions { Tolerance = 1e-5 });
        double residual = reference.Residual(point => solution.Evaluate(point));

        Assert.Equal(ResidualKind.Exact, solution.Report.ResidualKind);
        Assert.InRange(residual, 0, 1e-5);
        Assert.Equal(residual, solution.Report.Residual, 0.02 * residual);

        // From this rank on, so many pairs of terms are work enough for parts to be left out.
        Assert.InRange(solution.Tensor.Ranks[2], 80, 1000);
    }

    [Fact]
    public void AnOmissionCountsExactlyWhatItLeavesOut()
    {
        Matrix images = Draw(9, 6), coordinates = Draw(6, 20), square = Draw(6, 6), moments = Draw(6, 6);
        for (int i = 0; i < 6; i++)
            coordinates.RowRange(i, 1).Scale(Math.Pow(0.1, i));
        _workspace.Algebra.Gram(images, Op.Transposed, square);
        _workspace.Algebra.Gram(coordinates, Op.Plain, moments);
        double Tail(int width)
        {
            var rest = Draw(9, 20);
            _workspace.Algebra.Multiply(
                images.ColumnRange(width, 6 - width), Op.Plain, coordinates.RowRange(width, 6 - width), Op.Plain, rest);
            return 4 * rest.SumOfSquares();
        }

        var omission = new Omission(4.04 * Tail(3));
        omission.Share(0.5, parts: 2);
        Assert.Equal(3, omission.Width(square, moments, largest: 2));
        Assert.Equal(Tail(3), omission.LeftOut, 1e-12 * Tail(3));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void DistantTermsProjectAsIfTheyWereThere(bool symmetric)
    {
        const int Count = 70, Rank = 3;
        Parameter[] parameters = [.. Enumerable.Range(0, Count).Select(k => Parameter.FromValues($"p{k}", [1, 2]))];
        double[][] masses = [.. parameters.Select(_ => new[] { 0.25, 0.75 })];
        DenseTerm[] terms = [.. parameters.Select(p => new DenseTerm(
            Coefficient.Parse(p.Name).Bind(parameters), Draw(Rank, Rank)))];
        Array.ForEach(symmetric ? terms : [], term => Triangles.AddTranspose(term.Matrix));
        var chains = new Chain.Maker(parameters, [.. Enumerable.Range(0, Count)]);
        ProjectedSum plain = ProjectedSum.Of(terms, chains, masses), grouped = ProjectedSum.Of(terms, chains, masses);
        int[] point = [.. parameters.Select(_ => _random.Next(2))];

        for (int k = 0; k < Count; k++)
        {
            grouped = DistantTerms.Regroup(grouped, k, symmetric, _workspace);
            Assert.InRange(grouped.Blocks.Length, 1, 35);
            var congruence = new Congruence(LeafNodes.Whole(k, masses[k]), Draw(2 * Rank, Rank));
            plain = plain.Project(congruence, symmetric, _workspace);
            grouped = grouped.Project(congruence, symmetric, _workspace);
            foreach (var factor in new Func<Chain, double>[] { chain => chain.At(point), chain => chain.Mean(masses) })
            {
                double Entry(ProjectedSum sum) => sum.Blocks.Sum(block => factor(block.Chain) * block.Matrix[2, 1]);
                double size = plain.Blocks.Sum(block => Math.Sqrt(block.Matrix.SumOfSquares()));
                Assert.Equal(Entry(plain), Entry(grouped), 1e-12 * size);
            }
        }
    }

    [Theory]
    [InlineData(200, 0)]
    [InlineData(40, 0.5)]
    public void ARodWithManySwitchesIsRight(int switches, double flow)
    {
        const int Size = 30;
        var rod = TestProblems.Sparse(Size, Enumerable.Range(0, Size)
            .SelectMany(i => new[] { (i, i - 1, -1 - flow), (i, i, 2 + flow), (i, i + 1, -1) })
            .Where(entry => entry.Item2 is >= 0 and < Size));
        SparseMatrix Loss(double size) =>
            TestProblems.Sparse(Size, Enumerable.Range(1, Size / 2).Select(i => (i, i, size)));
        double[] Load(double size) => [.. Enumerable.Range(0, Size).Select(i => size * (1 + i))];
        var reference = ReferenceProblem.FromTerms(
            [.. Enumerable.Range(0, switches).Select(k => Parameter.FromValues($"p{k}", [0, 1]))],
            [rod, .. Enumerable.Range(0, switches).Select(_ => Loss(_random.NextDouble() / switches))],
            [Load(1), .. Enumerable.Range(0, switches).Select(_ => Load(_random.NextDouble() / switches))]);

        var solution = Solver.Solve(reference.Problem, new SolverOptions { Error = 1e-6 });
        Assert.True(solution.Report.Converged);
        Assert.InRange(reference.Error(point => solution.Evaluate(point), reference.RandomPoints(30)), 0, 3e-6);
    }

    private Matrix Draw(int rows, int columns) =>
        new([.. Enumerable.Range(0, rows * columns).Select(_ => _random.NextDouble() - 0.5)], rows, columns);
}
