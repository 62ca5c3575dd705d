using ParamMg.Dense;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Dense;

public class WorkspaceTests
{
    [Fact]
    public void MatricesOfOpenScopesNeverOverlap()
    {
        var workspace = TestBackends.For(Backend.Managed);
        var random = new Random(1);
        void Nest(int depth)
        {
            using var scope = workspace.Enter();
            var matrix = workspace.Take(random.Next(300_000), 1);
            matrix.Span.Fill(depth);
            for (int child = 0; child < 2 && depth < 6; child++)
                Nest(depth + 1);
            Assert.False(matrix.Span.ContainsAnyExcept(depth));
        }

        Nest(0);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void WorkThatHasRunOnceAllocatesNothing(int threads)
    {
        var workspace = TestBackends.For(Backend.Managed, threads);
        var sums = new double[16];
        void Work() =>
            workspace.For(sums.Length, sums, static (sums, i, own) => sums[i] += own.TakeZeros(5000, 3).Rows);

        // Other tests may hold the shared workers, so one may first be made in any pass.
        long fewest = long.MaxValue;
        for (int pass = 0; pass < 10; pass++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Work();
            fewest = Math.Min(fewest, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        Assert.Equal(0, fewest);
        Assert.All(sums, sum => Assert.Equal(50_000, sum));
    }

    [Fact]
    public void ALoopRunsEachIndexOnceOnNoMoreThreadsThanAllowed()
    {
        var threads = new int[200];
        var visits = new int[200];
        TestBackends.For(Backend.Managed, 3).For(threads.Length, 0, (_, i, own) => own.For(2, 0, (_, _, _) =>
        {
            threads[i] = Environment.CurrentManagedThreadId;
            visits[i]++;
            Thread.SpinWait(2000);
        }));

        Assert.All(visits, count => Assert.Equal(2, count));
        Assert.Equal(Environment.CurrentManagedThreadId, threads[0]);
        Assert.InRange(threads.Distinct().Count(), 1, 3);
    }

    [Fact]
    public void NoWorkerIsLentWhileEveryCoreIsBusy()
    {
        int cores = Math.Max(Environment.ProcessorCount, 2), strangers = 0;
        using var together = new Barrier(cores);
        var callers = Enumerable.Range(0, cores).Select(_ => new Thread(() =>
        {
            using var busy = Worker.CountCallingThread();
            together.SignalAndWait();
            TestBackends.For(Backend.Managed, cores).For(50, Environment.CurrentManagedThreadId, (caller, _, _) =>
            {
                Interlocked.Add(ref strangers, caller == Environment.CurrentManagedThreadId ? 0 : 1);
                Thread.SpinWait(2000);
            });
            together.SignalAndWait();
        })).ToList();
        callers.ForEach(thread => thread.Start());
        callers.ForEach(thread => thread.Join());

        Assert.Equal(0, strangers);
    }

    [Fact]
    public void AFailureOnAnyThreadReachesTheCallerAndLeavesTheWorkspaceUsable()
    {
        var workspace = TestBackends.For(Backend.Managed, 4);
        Assert.Throws<ArgumentOutOfRangeException>(
            () => workspace.For(100, 0, static (_, i, _) => ArgumentOutOfRangeException.ThrowIfGreaterThan(i, 50)));

        int count = 0;
        workspace.For(100, 0, (_, _, _) => Interlocked.Increment(ref count));
        Assert.Equal(100, count);
    }
}
