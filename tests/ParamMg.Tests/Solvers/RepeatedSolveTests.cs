using ParamMg.Solvers;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Solvers;

/// <summary>These measure the whole process's memory, so no other test runs beside them.</summary>
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(RepeatedSolveTests))]
public class RepeatedSolveTests
{
    [Fact]
    public void AThousandSolvesEightAtOnceGiveTheRightAnswersAndKeepNoMemory()
    {
        ReferenceProblem[] problems = [TestProblems.TwoCookies(9, 5), TestProblems.RandomField(2, 8, 3).AsMatrices()];
        double[][] points = [.. problems.Select(problem => problem.RandomPoints(1)[0])];
        double[][] wanted = [.. problems.Select((problem, i) => problem.Solve(points[i]))];
        void SolveMany(int count) => OnEightThreads(count, run =>
        {
            var method = run % 25 == 0 ? Method.Multigrid : Method.Projection;
            var options = new SolverOptions { Tolerance = 1e-7, Threads = 2, Method = method };
            double[] field = Solver.Solve(problems[run % 2].Problem, options).Evaluate(points[run % 2]);
            Assert.InRange(ReferenceProblem.RelativeError(wanted[run % 2], field), 0, 1e-6);
        });

        SolveMany(200);
        var before = Memory();
        SolveMany(1000);
        var after = Memory();

        // Each solve takes megabytes of scratch memory. The slack is for the compiler, which works on meanwhile.
        Assert.InRange(after.Managed - before.Managed, long.MinValue, 2 << 20);
        Assert.InRange(after.Process - before.Process, long.MinValue, 40 << 20);
    }

    private static void OnEightThreads(int count, Action<int> solve) => Task.WaitAll(
        Enumerable.Range(0, 8).Select(first => Task.Factory.StartNew(() =>
        {
            for (int run = first; run < count; run += 8)
                solve(run);
        }, TaskCreationOptions.LongRunning)));

    private static (long Managed, long Process) Memory()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return (GC.GetTotalMemory(forceFullCollection: true), Environment.WorkingSet);
    }
}
