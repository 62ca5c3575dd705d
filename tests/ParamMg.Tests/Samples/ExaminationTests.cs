using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Samples.Regularity;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Samples;

public class ExaminationTests
{
    private const int Side = 8, Size = Side * Side;
    private static readonly Expression P = Expression.OfParameter(0);

    public static TheoryData<Backend> Backends => [Backend.Mkl, Backend.Managed];

    // Those of the insulated square are 0, then 0.15224 twice, 0.30448, and 0.58579 twice.
    private static IEnumerable<(int, int, double)> Insulated => Meshes.Diffusion(Side, 0, Side, held: false);

    private static IEnumerable<(int, int, double)> Held => Meshes.Diffusion(Side, 0, Side);

    [Theory]
    [MemberData(nameof(Backends))]
    public void WavesBetweenTwoResonancesAreIndefiniteThroughout(Backend backend)
    {
        using var solver = Waves(0.35, 0.55).Solver(backend: backend);
        Assert.Equal(MatrixKind.SymmetricIndefinite, SampleSolvers.Examine(solver, TestBackends.For(), default).Kind);

        double[] load = Meshes.Load(Size, 1), found = solver.Correct([[0.4]], [load], 1e-10).Fields[0];
        Assert.InRange(ReferenceProblem.RelativeError(Meshes.Exact(solver.System, [0.4], load), found), 0, 1e-9);
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void AResonanceBetweenTwoValuesIsNamed(Backend backend) =>
        Assert.Contains("singular near p = 0.304", Refusal(Waves(0.2, 0.5), backend));

    [Theory]
    [MemberData(nameof(Backends))]
    public void SoIsOneOfAnUnsymmetricMatrix(Backend backend)
    {
        // Constants are in the null space of both the diffusion and the flow.
        var system = Meshes.System(
            Size, MatrixKind.General, [Parameter.FromValues("p", [-0.03, 0.1, 0.2])],
            [.. Insulated, .. Meshes.Flow(Side)],
            (P, Meshes.Identity(Size)));
        Assert.Contains("singular near p = 0,", Refusal(system, backend));
    }

    [Fact]
    public void ThreadsShareTheCornersAndReachTheSameVerdict()
    {
        (string Verdict, int Factorisations) Examine(double least, int threads)
        {
            Parameter[] parameters =
            [
                Parameter.Uniform("p", least, 1, 4), Parameter.Uniform("q", 0, 0.01, 2),
                Parameter.Uniform("r", 0, 0.01, 2),
            ];
            var system = Meshes.System(
                Size, MatrixKind.General, parameters, [.. Insulated, .. Meshes.Flow(Side)],
                [.. parameters.Select((_, k) => (Expression.OfParameter(k), Meshes.Identity(Size)))]);
            using var solver = system.Solver();
            var workspace = TestBackends.For(threads: threads);
            var refusal = Record.Exception(() => SampleSolvers.Examine(solver, workspace, default));
            return (refusal?.Message ?? "regular", solver.Factorisations);
        }

        Assert.Contains("singular near", Examine(-0.005, 3).Verdict);
        Assert.Equal("regular", Examine(0.1, 3).Verdict);
        Assert.All([-0.005, 0.1], least => Assert.Equal(Examine(least, 1), Examine(least, 3)));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void MatricesThatAreSingularEverywhereAreRefused(Backend backend)
    {
        Parameter[] p = [Parameter.Uniform("p", 1, 2, 3)];
        var twice =
            Meshes.Ties(Side, 1).Select(e => (Fold(e.Item1), Fold(e.Item2), e.Item3)).Concat(Meshes.Ties(Side, 1));
        static int Fold(int index) => index < Size ? index : index + Side;
        AffineSystem[] systems =
        [
            Meshes.System(Size, MatrixKind.PositiveDefinite, p, [], (P, Insulated)),
            Meshes.System(Size, MatrixKind.General, p, Meshes.Flow(Side), (P, Insulated)),
            Meshes.System(Size + Side, MatrixKind.SymmetricIndefinite, p, Meshes.Ties(Side, 1), (P, Insulated)),
            Meshes.System(Size + (2 * Side), MatrixKind.SymmetricIndefinite, p, twice, (P, Held)),
            Meshes.System(Size + 2, MatrixKind.General, p,
                [(Size, 0, 1), (Size + 1, 0, 1), (1, Size, 1), (2, Size + 1, 1)], (P, Held)),
        ];
        Assert.All(systems, system => Assert.Contains("boundary conditions", Refusal(system, backend)));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void APerturbedZeroPivotIsNoSolution(Backend backend)
    {
        // The last two rows both fix unknown 0.
        var system = Meshes.System(
            Size + 2, MatrixKind.General, [Parameter.Uniform("p", 1, 2, 3)],
            [(Size, 0, 1), (Size + 1, 0, 1), (1, Size, 1), (2, Size + 1, 1)], (P, Held));
        double[][] points = [.. Enumerable.Range(0, 12).Select(j => new[] { 1 + (j / 7.0) })];
        using var solver = system.Solver(backend: backend);
        var results = solver.Correct(points, [.. points.Select((_, j) => Meshes.Load(Size + 2, j))], 1e-3).Results;
        Assert.All(results, result => Assert.Equal(SampleStatus.Singular, result.Status));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    public void ABalancedLoadHidesNoNullVectorFromTheDirectSolver(int count)
    {
        var system =
            Meshes.System(Size, MatrixKind.PositiveDefinite, [Parameter.Uniform("p", 1, 2)], [], (P, Insulated));
        double[] load = [0.3, .. new double[Size - 2], -0.3];
        using var solver = system.Solver(LinearSolver.Direct);
        for (int round = 0; round < 4; round++)
        {
            double[][] points = [.. Enumerable.Range(count * round, count).Select(j => new[] { 1.1 + (j / 37.0) })];
            var results = solver.Correct(points, [.. points.Select(_ => load)], 1e-14).Results;
            Assert.All(results, result => Assert.Equal(SampleStatus.Singular, result.Status));
        }
    }

    [Fact]
    public void TheWorstPointOfACoefficientNeedNotBeACorner()
    {
        var system = Meshes.System(
            Size, MatrixKind.PositiveDefinite, [Parameter.Uniform("p", -1, 3, 21)], Insulated,
            ((P * P) - Expression.Constant(0.01), Meshes.Identity(Size)));
        Assert.Contains("singular or indefinite at p = 0.", Refusal(system));
    }

    [Fact]
    public void WhereSolvesAreDearOneCornerStandsForSemidefiniteTermsAlone()
    {
        Parameter[] parameters = [Parameter.Uniform("p", 1, 2, 3), Parameter.Uniform("q", 1, 2, 3)];
        List<double[]> First(IEnumerable<(int, int, double)> second) => new CriticalPoints(
            Meshes.System(
                Size, MatrixKind.PositiveDefinite, parameters, [], (P, Held), (Expression.OfParameter(1), second)),
            areDear: true).First();

        Assert.Equal([[1, 2]], First(Meshes.Identity(Size, -0.001)));
        Assert.Equal(4, First([(0, 1, 0.1), (1, 0, 0.1)]).Count);
    }

    [Fact]
    public void ACoefficientThatOnlyTouchesZeroIsFoundInASaddlePoint()
    {
        var system = Meshes.System(
            Size + Side, MatrixKind.SymmetricIndefinite, [Parameter.FromValues("p", [-1, 0, 1, 2, 3])], Held,
            (P, Meshes.Ties(Side, 1)));
        Assert.Contains("singular at p = 0,", Refusal(system));
    }

    [Fact]
    public void DiffusionThatTurnsNegativeBesideAFlowIsRefused()
    {
        var system = Meshes.System(
            Size, MatrixKind.General, [Parameter.Uniform("p", -1, 4, 6)], Meshes.Flow(Side), (P, Held));
        Assert.Contains("diffusion turns negative at p = -1", Refusal(system));
    }

    [Fact]
    public void ANormalTailIsNamedWithItsValueAndTheRemedies()
    {
        string Tail(Parameter parameter) => Refusal(Meshes.System(
            Size, MatrixKind.PositiveDefinite, [parameter], [.. Insulated, .. Meshes.Identity(Size, -0.25)],
            (P, Meshes.Identity(Size))));

        Assert.Matches("singular at p = 0.25, in the tail .* range .*lognormal", Tail(Parameter.Normal("p", 1, 0.15)));
        Assert.DoesNotContain("tail", Tail(Parameter.Uniform("p", 0, 1)));
    }

    [Theory]
    [InlineData((int)MatrixKind.PositiveDefinite, 0)]
    [InlineData((int)MatrixKind.SymmetricIndefinite, 5)]
    [InlineData((int)MatrixKind.General, 5)]
    public void RegularSystemsPassWithFewFactorisations(int kind, int most)
    {
        using var solver = Meshes.OfKind((MatrixKind)kind, 12).Solver(LinearSolver.Direct);
        Assert.Equal((MatrixKind)kind, SampleSolvers.Examine(solver, TestBackends.For(), default).Kind);
        Assert.InRange(solver.Factorisations, 0, most);
    }

    [Fact]
    public void DominanceProvesNothingOfAPartThatCanComeLoose()
    {
        bool Proves(double least) => Dominance.ProvesDefinite(Meshes.System(
            Size, MatrixKind.PositiveDefinite, [Parameter.Uniform("p", least, 1, 3)],
            [.. Meshes.Diffusion(Side, 0, 3), .. Meshes.Diffusion(Side, 4, Side)], (P, Meshes.Diffusion(Side, 3, 4))));
        Assert.Equal((true, false), (Proves(0.01), Proves(0)));
    }

    private static AffineSystem Waves(double low, double high) => Meshes.System(
        Size, MatrixKind.PositiveDefinite, [Parameter.Uniform("p", low, high, 5)], Insulated,
        (-P, Meshes.Identity(Size)));

    private static string Refusal(AffineSystem system, Backend backend = Backend.Automatic)
    {
        using var solver = system.Solver(backend: backend);
        return Assert.Throws<InputException>(() => SampleSolvers.Examine(solver, TestBackends.For(), default)).Message;
    }
}
