using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Solvers;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Solvers;

public class ProjectionTests
{
    private static readonly (double, double)[][] Quarters =
    [
        [(0, 0.5), (0, 0.5)], [(0.5, 1), (0, 0.5)], [(0, 0.5), (0.5, 1)], [(0.5, 1), (0.5, 1)],
        [(0.3, 0.7), (0.3, 0.7)],
    ];

    public static MatrixTheoryData<Backend, double> BackendsAndTolerances =>
        new([Backend.Mkl, Backend.OpenBlas, Backend.Managed], [1e-2, 1e-6, 1e-11]);

    [Theory]
    [MemberData(nameof(BackendsAndTolerances))]
    public void TheReportedResidualIsThatOfTheWholeGrid(Backend backend, double tolerance)
    {
        var reference = TestProblems.TwoCookies(15, 11);
        var solution = Solve(
            reference, new SolverOptions { Tolerance = tolerance, Backend = TestBackends.Require(backend) });

        Assert.Equal("projection", solution.Report.Method);
        Assert.InRange(
            reference.Error(point => solution.Evaluate(point), reference.RandomPoints(3)), 0, 10 * tolerance);
    }

    [Theory]
    [InlineData(1000, 1e-5, TreeShape.Linear)]
    [InlineData(100, 1e-9, TreeShape.Linear)]
    [InlineData(10, 1e-5, TreeShape.Balanced)]
    public void TouchingAndOverlappingSubdomainsOfHighContrastAreSolved(double top, double tolerance, TreeShape tree)
    {
        var solution = Solve(
            TestProblems.Boxes([11, 10], 1, Quarters, top, 4),
            new SolverOptions { Tolerance = tolerance, Tree = tree });
        Assert.Equal(tree == TreeShape.Balanced, !solution.Tensor.Tree.IsLeaf(3));
    }

    [Fact]
    public void InclusionsOfContrastTenMillionAreRightByDefault()
    {
        var reference = TestProblems.Boxes([23, 19], 1, [Quarters[0], Quarters[3], Quarters[4]], 1e7, 6);
        var solution = Solver.Solve(reference.Problem);

        Assert.True(solution.Report.Converged);
        Assert.InRange(reference.Error(point => solution.Evaluate(point)), 0, 1e-6);
    }

    [Fact]
    public void LoadsThatDependOnParametersWithoutAMatrixOfTheirOwnAreSolved()
    {
        var plain = TestProblems.TwoCookies(9);
        double[] Wave(int k) => [.. Enumerable.Range(0, 81).Select(i => Math.Sin(k * i))];
        Parameter[] parameters =
        [
            Parameter.Uniform("load", -3, 2, 4), Parameter.Logarithmic("all", 0.01, 10, 7),
            Parameter.FromValues("fixed", [2.5]),
            Parameter.Chebyshev("cookie", 0, 1, 6),
        ];
        Solve(
            ReferenceProblem.FromTerms(
                parameters, [null, null, plain.Matrices[0], plain.Matrices[1], plain.Matrices[2]], null, Wave(1),
                Wave(2), Wave(3)),
            new SolverOptions { Tolerance = 1e-6 });
    }

    [Fact]
    public void AHundredOverlappingParametersAreSolved()
    {
        var reference = TestProblems.RandomField(100, 7, 3);
        var solution = Solver.Solve(reference.Problem, new SolverOptions { Tolerance = 1e-3 });
        double sampled = reference.Residual(point => solution.Evaluate(point), reference.RandomPoints(100));

        Assert.True(solution.Report.Converged);
        Assert.InRange(sampled / solution.Report.Residual, 0.7, 1.4);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(12)]
    public void ProblemsWithoutParametersAreSolved(int side)
    {
        var plain = TestProblems.Boxes([side, side], 1, [[(0, 1), (0, 1)]], 1, 2);
        Solve(
            ReferenceProblem.FromTerms([], [plain.Matrices[0]], plain.Loads[0]),
            new SolverOptions { Tolerance = 1e-9 });
    }

    [Fact]
    public void TheSameSeedGivesTheSameBitsOnAnyNumberOfThreads()
    {
        var problem = TestProblems.Boxes([15, 14], 1, Quarters[1..], 10, 9).Problem;
        double[] Field(int seed, int threads) =>
            Solver.Solve(problem, new SolverOptions { Tolerance = 1e-4, Seed = seed, Threads = threads })
                .Evaluate(0, 10, 5, 2.5);

        double[] field = Field(7, 1);
        Assert.Equal(field, Field(7, 3));
        Assert.NotEqual(field, Field(8, 1));
    }

    [Fact]
    public void ARankCapIsObeyedAndReported()
    {
        var solution = Solve(
            TestProblems.Boxes([11, 10], 1, Quarters, 10, 4), new SolverOptions { MaxRank = 5 }, StopReason.RankCap);
        Assert.InRange(solution.Tensor.Ranks.Max(), 1, 5);
    }

    [Fact]
    public void AToleranceBelowRoundingStagnatesNearRounding()
    {
        var options = new SolverOptions { Tolerance = 1e-17 };
        Assert.InRange(Solve(TestProblems.TwoCookies(15), options, StopReason.Stagnated).Report.Residual, 1e-16, 1e-11);
    }

    [Fact]
    public void AnInterruptedSolveGivesAnHonestResultThatCanBeContinued()
    {
        var reference = TestProblems.Boxes([11, 10], 1, Quarters[..3], 10, 6);
        var options = new SolverOptions { Tolerance = 1e-8 };
        var early = Solve(reference, options with { StopToken = new CancellationToken(true) }, StopReason.Interrupted);
        var further = Solve(reference, options with { Tolerance = 1e-4, Initial = early });
        var again = Solve(
            reference, options with { Initial = further, StopToken = new CancellationToken(true) },
            StopReason.Interrupted);

        Assert.InRange(again.Report.Residual, 0, further.Report.Residual * 1.02);
        Solve(reference, options with { Initial = again });
    }

    [Fact]
    public void AnInitialSolutionOfAnotherGridIsRefused()
    {
        var options = new SolverOptions { Initial = Solver.Solve(TestProblems.TwoCookies(7, 5).Problem) };
        string Refusal(ReferenceProblem other) =>
            Assert.Throws<InputException>(() => Solver.Solve(other.Problem, options)).Message;
        Assert.Contains("49 unknowns", Refusal(TestProblems.TwoCookies(9, 5)));
        Assert.Contains("'p1'", Refusal(TestProblems.TwoCookies(7, 5, top: 2)));
    }

    [Fact]
    public void CancellingFromTheProgressReportThrows()
    {
        using var cancellation = new CancellationTokenSource();
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Solver.Solve(
                TestProblems.TwoCookies().Problem, null, new CancelOnReport(cancellation), cancellation.Token));
    }

    /// <summary>Solves, and holds the report against the residual of every grid point.</summary>
    private static Solution Solve(
        ReferenceProblem reference, SolverOptions options, StopReason expected = StopReason.Converged)
    {
        var solution = Solver.Solve(reference.Problem, options);
        double residual = reference.Residual(point => solution.Evaluate(point));

        Assert.Equal(expected, solution.Report.StopReason);
        Assert.Equal(expected == StopReason.Converged, residual <= options.Tolerance);
        Assert.Equal(residual, solution.Report.Residual, (0.02 * residual) + 1e-13);
        return solution;
    }

    private sealed class CancelOnReport(CancellationTokenSource cancellation) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => cancellation.Cancel();
    }
}
