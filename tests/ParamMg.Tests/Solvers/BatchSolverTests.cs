using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solvers;
using ParamMg.Solvers.Batching;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Solvers;

public class BatchSolverTests
{
    [Theory]
    [InlineData(Backend.Mkl, 1)]
    [InlineData(Backend.Mkl, 3)]
    [InlineData(Backend.OpenBlas, 2)]
    [InlineData(Backend.Managed, 2)]
    public void EveryPointMeetsTheToleranceAndComesInOrder(Backend backend, int threads)
    {
        var reference = TestProblems.TwoCookies(15);
        double[][] points = Batches.PointsInBox(reference.Problem, 301);
        var answers = Batches.Solve(
            reference.Problem, points,
            new BatchOptions { Tolerance = 1e-8, Backend = TestBackends.Require(backend), Threads = threads });

        Assert.Equal(points, answers.Select(answer => answer.Point));
        Assert.Equal(Enumerable.Range(0, points.Length), answers.Select(answer => (int)answer.Index));
        Assert.All(
            answers, answer => Assert.Equal(reference.Residual(answer.Point, answer.Field), answer.Residual, 1e-13));
        Assert.All(answers, answer => Assert.InRange(answer.Residual, 0, 1e-8));
        Assert.InRange(ReferenceProblem.RelativeError(reference.Solve(points[^1]), answers[^1].Field), 0, 1e-8);

        // With two parameters the learnt guesses need only the cycle that shows their error.
        Assert.InRange(answers.Count(answer => answer.Iterations > 1), 0, 10);
    }

    [Fact]
    public void GuessesSaveStepsWithManyParametersToo()
    {
        var reference = TestProblems.RandomField(15, 24);
        var options = new BatchOptions { Tolerance = 1e-8 };

        // With so many overlapping terms, only a long batch repays the learning.
        var many = Batches.Solve(reference.Problem, Batches.PointsInBox(reference.Problem, 4000), options);
        var few = Batches.Solve(reference.Problem, Batches.PointsInBox(reference.Problem, 7), options);

        Assert.All(
            many.TakeLast(10), answer => Assert.InRange(reference.Residual(answer.Point, answer.Field), 0, 1e-8));
        Assert.True(many.Average(answer => answer.Iterations) < few.Average(answer => answer.Iterations) - 2);
    }

    [Fact]
    public void AStreamLearnsGuessesAsEarlyAsAListOfKnownLength()
    {
        var (problem, options) = (TestProblems.RandomField(8, 12).Problem, new BatchOptions { Tolerance = 1e-8 });
        double[][] points = Batches.PointsInBox(problem, 2 * StartingGuesses.BreakEven(problem.System).Value);
        var listed = Batches.Solve(problem, points, options);
        var streamed = Batches.Solve(problem, points.Where(_ => true), options);
        var unlearnt = Batches.Solve(problem, points[..(points.Length / 3)], options);

        Assert.InRange(points.Length / 2, BatchSolver.Window + 1, int.MaxValue);
        Assert.Equal(listed.Select(answer => answer.Iterations), streamed.Select(answer => answer.Iterations));
        Assert.InRange(streamed[0].Iterations, 1, unlearnt[0].Iterations - 2);
    }

    [Fact]
    public void AShortBatchOnAVaryingCoefficientNeedsNoStencils()
    {
        var problem = TestProblems.RandomField(8, 20).Problem;
        var answers = Batches.Solve(problem, Batches.PointsInBox(problem, 20), new BatchOptions());

        Assert.All(answers, answer => Assert.Equal(BatchStatus.Converged, answer.Status));
        Assert.False(problem.System.Matrix.IsAssembled);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 60)]
    public void BadPointsAreReportedAndTheOthersKept(int threads, int furtherPoints)
    {
        var reference = TestProblems.TwoCookies(15);
        double[][] points =
        [
            [double.NaN, 0], [0.5, 0.5], [-5, 0], [0.5], [3, 2], [1e300, 0], [-1, -1], null, [0.1, 0.2],
            .. Batches.PointsInBox(reference.Problem, furtherPoints), [0, double.PositiveInfinity],
        ];
        var answers = Batches.Solve(reference.Problem, points, new BatchOptions { Threads = threads });

        Assert.Equal(
            [0, 2, 3, 5, 6, 7, points.Length - 1],
            answers.Where(answer => answer.Status == BatchStatus.BadPoint).Select(answer => answer.Index));
        Assert.Contains("p1 = -5, p2 = 0", answers[2].Error);
        Assert.Contains("'p2'", answers[^1].Error);
        Assert.All(answers, answer => Assert.True(answer.Status == BatchStatus.BadPoint
            ? Array.TrueForAll(answer.Field, double.IsNaN)
            : reference.Residual(answer.Point, answer.Field) <= 1e-6));
    }

    [Fact]
    public void APointWithoutLoadHasTheZeroField()
    {
        var plain = TestProblems.TwoCookies(15);
        var reference = ReferenceProblem.FromTerms([.. plain.Problem.Parameters], plain.Matrices, null, plain.Loads[0]);
        var answers = Batches.Solve(
            reference.Problem, [.. Batches.PointsInBox(reference.Problem, 40), [0, 0.5]], new BatchOptions());

        Assert.All(answers, answer => Assert.Equal(BatchStatus.Converged, answer.Status));
        Assert.All(answers[^1].Field, value => Assert.Equal(0, value));
        Assert.InRange(reference.Residual(answers[39].Point, answers[39].Field), 0, 1e-6);
    }

    [Theory]
    [InlineData(1, 1e-160)]
    [InlineData(1, 1e-200)]
    [InlineData(1e60, 1e100)]
    public void ALoadWhoseSquareIsOutOfRangeChangesOnlyTheScale(double size, double factor)
    {
        var plain = TestProblems.TwoCookies(9);
        double[] load = [.. plain.Loads[0].Select(value => size * value)];
        var reference = ReferenceProblem.FromTerms(
            [.. plain.Problem.Parameters], [plain.Matrices[0], plain.Matrices[1], null], null, null, load);
        var answer = Batches.Solve(reference.Problem, [[0.5, factor]], new BatchOptions { Tolerance = 1e-9 })[0];

        Assert.Equal(BatchStatus.Converged, answer.Status);
        Assert.InRange(reference.Residual([0.5, 1], [.. answer.Field.Select(value => value / factor)]), 0, 1e-9);
    }

    [Fact]
    public void BadPointsAtTheStartDoNotEndTheLearningOfGuesses()
    {
        var problem = TestProblems.TwoCookies(15).Problem;
        double[][] bad = [.. Enumerable.Range(2, 20).Select(k => new double[] { -k, 0 })];
        var answers = Batches.Solve(problem, [.. bad, .. Batches.PointsInBox(problem, 500)], new() { Threads = 1 });
        Assert.InRange(answers.TakeLast(200).Count(answer => answer.Iterations > 1), 0, 10);
    }

    [Fact]
    public void AnEndlessListIsReadOnlyAWindowAheadAndCanBeCancelled()
    {
        using var cancellation = new CancellationTokenSource();
        long read = 0, mostAhead = 0;
        IEnumerable<double[]> Endless()
        {
            for (var point = new double[2]; ; read++)
            {
                (point[0], point[1]) = (read % 97 / 97.0, read % 89 / 89.0);
                yield return point;
            }
        }

        var solver = new BatchSolver(TestProblems.TwoCookies(9).Problem, new BatchOptions { Threads = 2 });
        Assert.ThrowsAny<OperationCanceledException>(() => solver.Solve(Endless(), result =>
        {
            Assert.Equal(result.Index % 97 / 97.0, result.Point[0]);
            mostAhead = Math.Max(mostAhead, read - result.Index);
            if (result.Index == 2000)
                cancellation.Cancel();
        }, cancellation.Token));
        Assert.InRange(mostAhead, 1, Math.Max(BatchSolver.Window, 4 * solver.PointsPerRound));
    }

    [Fact]
    public void TooFewIterationsAreReportedForEachPoint()
    {
        var answer = Batches.Solve(
            TestProblems.TwoCookies(31).Problem, [[0.5, 0.5]], new BatchOptions { MaxIterations = 2 })[0];
        Assert.Equal((BatchStatus.NotConverged, 2), (answer.Status, answer.Iterations));
        Assert.Contains("after 2 steps", answer.Error);
    }

    [Fact]
    public void OptionsOutOfRangeAreRefused()
    {
        Problem problem = TestProblems.TwoCookies(5).Problem;
        Assert.Contains(
            "tol",
            Assert.Throws<InputException>(() => new BatchSolver(problem, new BatchOptions { Tolerance = 0 })).Message);
        Assert.Contains(
            "threads",
            Assert.Throws<InputException>(() => new BatchSolver(problem, new BatchOptions { Threads = 0 })).Message);
    }
}
