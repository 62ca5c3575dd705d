using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Solutions;
using ParamMg.Solvers;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Solvers;

/// <summary>Tensor multigrid where the residual or the cycle is a poor guide.</summary>
public class TensorMultigridLimitsTests
{
    private static readonly SolverOptions s_multigrid = new() { Method = Method.Multigrid, Threads = 1 };

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void AtAContrastOfAHundredMillionOnlyAToleranceThatWasAskedForFails(int seed)
    {
        var problem = Boxes([17, 13], 1e8, 5, overlap: 0);
        var byDefault = Solver.Solve(problem.Problem, s_multigrid with { Seed = seed });
        var asked = Solver.Solve(problem.Problem, s_multigrid with { Seed = seed, Tolerance = 1e-6 }).Report;

        Assert.Equal(StopReason.Converged, byDefault.Report.StopReason);
        Assert.InRange(problem.Error(p => byDefault.Evaluate(p), problem.RandomPoints(12)), 0, 1e-5);
        Assert.Equal(StopReason.Stagnated, asked.StopReason);
        Assert.InRange(asked.Iterations, 1, 25);
        Assert.All([byDefault.Report, asked], report => Assert.Contains(
            report.Notes, note => note.StartsWith("Rounding", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(1e3, 0)]
    [InlineData(1e6, 1)]
    public void AnErrorAloneTakesLittleMoreRankThanProjectionNeeds(double contrast, int seed)
    {
        var problem = Boxes([19, 15], contrast, 9, overlap: 0.25);
        var options = s_multigrid with { Error = 1e-4, Seed = seed };
        var found = Solver.Solve(problem.Problem, options);
        var projected = Solver.Solve(problem.Problem, options with { Method = Method.Projection });

        double Error(double[] point) => ReferenceProblem.RelativeError(problem.Solve(point), found.Evaluate(point));
        Assert.Equal(StopReason.Converged, found.Report.StopReason);
        Assert.InRange(Math.Sqrt(problem.RandomPoints(30).Select(Error).Average(error => error * error)), 0, 2e-4);
        Assert.InRange(found.Tensor.Ranks.Max(), 1, 1.5 * projected.Tensor.Ranks.Max());
        Assert.Equal(ResidualKind.Sampled, found.Report.ResidualKind);
        Assert.Equal(1, found.Report.Residual / problem.Residual(p => found.Evaluate(p)), 0.15);
    }

    [Theory]
    [InlineData(14)]
    [InlineData(24)]
    public void ARegionThatTheReferenceHasMissedIsNotBlamedOnTheIterate(int seed)
    {
        (double, double) low = (0.1, 0.35), high = (0.6, 0.9);
        (double, double)[][] boxes = [[low, low], [high, low], [(0.3, 0.7), high]];
        var listed = TestProblems.Boxes([15, 11], 1, boxes, 1000, 2);
        var builder = Problem.OnGrid(listed.Problem.Grid).AddOutput("heat", Shape.Box(boxes[0]));
        foreach (var (k, box) in boxes.Index())
            builder.AddParameter(Parameter.Uniform($"p{k + 1}", 0, 1000), Shape.Box(box));
        var solution = Solver.Solve(builder.Build(), s_multigrid with { Seed = seed });

        Assert.Equal(StopReason.Converged, solution.Report.StopReason);
        Assert.InRange(solution.Report.Iterations, 1, 12);
        Assert.InRange(listed.Error(p => solution.Evaluate(p), [[0.1, 400, 700], [3, 20, 0.5]]), 0, 1e-4);
    }

    [Fact]
    public void AFactorisationStandsInWhereTheCycleFailsOnAThinPlate()
    {
        var plate = new Cantilever([9, 6, 1], [1, 1, 0.002], components: 3);
        var problem = plate.Builder().Build();
        var options = s_multigrid with { Error = 1e-5, LinearSolver = LinearSolver.Direct };
        var solution = Solver.Solve(problem, options);
        var reference = new ReferenceProblem(
            problem, [TestProblems.Sparse(plate.Unknowns, []), .. Enumerable.Range(0, 3).Select(plate.Third)],
            [plate.Load]);

        Assert.Equal(StopReason.Converged, solution.Report.StopReason);
        Assert.InRange(solution.Report.Iterations, 1, 12);
        Assert.Contains(solution.Report.Notes, note => note.Contains("factorisation", StringComparison.Ordinal));
        Assert.InRange(reference.Error(p => solution.Evaluate(p), reference.RandomPoints(3)), 0, 3e-5);
    }

    [Fact]
    public void ThreadsChangeNoDigit()
    {
        var problem = Boxes([31, 27], 100, 15, overlap: 0.25).Problem;
        double[] FieldWith(int threads) =>
            Solver.Solve(problem, s_multigrid with { Tolerance = 1e-4, Threads = threads }).Evaluate(0, 50, 100);
        Assert.Equal(FieldWith(1), FieldWith(3));
    }

    private static ReferenceProblem Boxes(int[] points, double contrast, int count, double overlap)
    {
        (double, double) low = (0.1, 0.35 + overlap), high = (0.6 - overlap, 0.9);
        return TestProblems.Boxes(points, 1, [[low, low], [high, low], [(0.3, 0.7), high]], contrast, count);
    }
}
