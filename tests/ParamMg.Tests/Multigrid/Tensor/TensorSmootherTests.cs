using MathNet.Numerics.LinearAlgebra;
using ParamMg.Dense;
using ParamMg.Multigrid;
using ParamMg.Multigrid.Levels;
using ParamMg.Multigrid.Tensor;
using ParamMg.Multigrid.Tensor.Alternating;
using ParamMg.Multigrid.Tensor.Truncating;
using ParamMg.Problems;
using ParamMg.Tensors;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Multigrid.Tensor;

public class TensorSmootherTests
{
    private static readonly Dictionary<string, Func<ReferenceProblem>> s_problems = new()
    {
        ["cookies"] = () => TestProblems.TwoCookies(7, 3),
        ["overlap and contrast"] = () =>
            TestProblems.Boxes([7, 7], 1, [[(0.1, 0.7), (0.1, 0.7)], [(0.3, 0.9), (0.3, 0.9)]], 1000, 4),
        ["changing signs"] = () => TestProblems.RandomField(3, n: 6, count: 2),
    };

    public static TheoryData<Backend> Native => TestBackends.Native;

    public static MatrixTheoryData<Smoother, string> Cases =>
        new([Smoother.Richardson, Smoother.Jacobi, Smoother.ModifiedJacobi], s_problems.Keys);

    /// <summary>
    /// With X = ω E^½ A E^½ and eigenvalues in (0, 1.7), A Sᵛ = (ωE)^-½ X (I − X)ᵛ (ωE)^-½. So the paper's lemma bounds
    /// ‖A Sᵛ‖ by max(η₀(ν), 1.7 · 0.7ᵛ) / min ωE.
    /// </summary>
    [Theory]
    [MemberData(nameof(Cases))]
    public void TheSmoothingPropertyHoldsAtEveryPoint(Smoother kind, string name)
    {
        var problem = s_problems[name]();
        var smoother = Create(problem.Problem.System, kind, omega: null);
        foreach (var (index, a) in MatricesOf(problem))
        {
            double[] inverse = smoother.Inverse is null
                ? [.. a.Diagonal().Select(_ => 1.0)]
                : RandomTensors.Fibre(smoother.Inverse.Diagonal, index);
            var damped = smoother.Omega * CreateMatrix.DenseOfDiagonalArray(inverse);
            var step = CreateMatrix.DenseIdentity<double>(a.RowCount) - (damped * a);
            Assert.True(inverse.Min() > 0);
            foreach (int steps in (int[])[2, 16])
            {
                double eta =
                    Math.Max(Math.Pow(steps, steps) / Math.Pow(steps + 1, steps + 1), 1.7 * Math.Pow(0.7, steps));
                Assert.InRange((a * step.Power(steps)).L2Norm(), 0, eta / (smoother.Omega * inverse.Min()));
            }
        }
    }

    [Theory]
    [InlineData("cookies")]
    [InlineData("overlap and contrast")]
    [InlineData("changing signs")]
    public void JacobiInvertsTheDiagonalWithinAFewPerCentAndItsBoundIsSharp(string name)
    {
        var problem = s_problems[name]();
        var system = problem.Problem.System;
        var inverse = Create(system, Smoother.Jacobi, omega: 0.5).Inverse.Diagonal;
        foreach (var (index, a) in MatricesOf(problem))
            Assert.All(
                RandomTensors.Fibre(inverse, index).Zip(a.Diagonal(), (e, d) => e * d),
                v => Assert.InRange(v, 0.93, 1.07));
        Assert.Equal(2, SpectralBounds.Of(system.Matrix, RampsOf(system)).OfJacobi, 1e-9);
    }

    [Fact]
    public void ManyStrongParametersKeepTheRankBoundedAndTheSmootherStable()
    {
        (double, double)[] Cell(int k) => [(k / 40.0, (k + 0.99) / 40)];
        var problem = TestProblems.Boxes([79], 1, [.. Enumerable.Range(0, 40).Select(Cell)], 100, 3);
        var smoother = Create(problem.Problem.System, Smoother.Jacobi, omega: null);

        Assert.InRange(smoother.Inverse.Diagonal.Ranks.Max(), 1, ExponentialSumJacobi.RankCap);
        foreach (double[] point in problem.RandomPoints(10))
        {
            double[] inverse = RandomTensors.Fibre(smoother.Inverse.Diagonal, point.Select(p => (int)(p / 50)));
            var diagonal = MatrixAt(problem, point).Diagonal();
            Assert.All(inverse.Zip(diagonal, (e, d) => smoother.Omega * e * d), v => Assert.InRange(v, 1e-3, 0.99));
        }
    }

    [Theory]
    [MemberData(nameof(Native))]
    public void AWarmCycleAllocatesNothing(Backend backend)
    {
        var system = TestProblems.TwoCookies(31, top: 20).Problem.System;
        var arithmetic =
            new TensorArithmetic(DimensionTree.Linear(3), TestBackends.For(backend)) { Inner = new Accuracy(1e-3) };
        var settings = new CycleSettings { Presmoothing = 2, Postsmoothing = 2, CoarseVisits = 2 };
        var hierarchy = new TensorHierarchy(system, new TermCoefficients(system), settings, arithmetic);
        var load = LoadTensor.Of(system, arithmetic.Tree, arithmetic.Workspace);
        hierarchy.Finest.F.CopyFrom(GridScaling.Import(load, system.Parameters, arithmetic.Tree, arithmetic.Workspace));
        var allocated = new long[20];
        for (int i = 0; i < allocated.Length; i++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            hierarchy.Step(fromZero: true);
            allocated[i] = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.True(allocated[0] > 0);
        Assert.All(allocated[4..], bytes => Assert.Equal(0, bytes));
        Assert.InRange(hierarchy.Finest.U.MaxRank, 3, 60);
    }

    [Theory]
    [MemberData(nameof(Native))]
    public void AWarmCycleInFixedBasesAllocatesNothing(Backend backend)
    {
        var (system, workspace) = (TestProblems.TwoCookies(31, top: 20).Problem.System, TestBackends.For(backend));
        var hierarchy = Hierarchy.Build(system, Coarsening.Automatic);
        var space = new FrameCycleSpace(system, hierarchy, new TermCoefficients(system), new(), workspace);
        var coefficients = new FrameCoefficients(terms: 3, rank: 2);
        coefficients.Add(1, 1, new Matrix([10, 3, 3, 10], 2, 2));
        coefficients.Add(2, 1, new Matrix([2, 0, 0, 18], 2, 2));
        space.Prepare(coefficients);
        var f = RandomTensors.Columns(new Random(1), system.Size, 2);
        space.Run(f);

        long before = GC.GetAllocatedBytesForCurrentThread();
        var u = space.Run(f);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        var defect = workspace.Take(f.Rows, f.Columns);
        space.Levels[0].AddProduct(coefficients, f, -1, u, defect, workspace);
        Assert.InRange(Math.Sqrt(defect.SumOfSquares() / f.SumOfSquares()), 0, 0.5);
    }

    private static CoefficientRamps RampsOf(AffineSystem system) => new(new TermCoefficients(system));

    private static TensorSmoother Create(AffineSystem system, Smoother kind, double? omega) => TensorSmoother.Create(
        kind, omega, system.Matrix, RampsOf(system), new AffineDiagonal(system.Matrix, system, RampsOf(system)),
        DimensionTree.Linear(system.Parameters.Count + 1), TestBackends.For(), omegaTimesRadius: 1.6);

    private static IEnumerable<(int[] Index, Matrix<double> Matrix)> MatricesOf(ReferenceProblem problem) =>
        RandomTensors.Indices(problem.Problem.Parameters.Select(p => p.Count)).Zip(
            problem.AllPoints().Select(point => MatrixAt(problem, point)));

    private static Matrix<double> MatrixAt(ReferenceProblem problem, double[] point) => CreateMatrix.Dense(
        problem.Problem.Unknowns,
        problem.Problem.Unknowns,
        (i, j) => problem.Matrices.Select((a, term) => a[i, j] * (term == 0 ? 1 : point[term - 1])).Sum());
}
