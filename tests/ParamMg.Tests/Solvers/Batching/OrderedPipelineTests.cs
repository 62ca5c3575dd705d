using ParamMg.Solvers.Batching;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Solvers.Batching;

public class OrderedPipelineTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 4)]
    [InlineData(5, 2)]
    public void ItemsComeInOrderOnTheCallingThreadWithTheirSlotsIntact(int threads, int slots)
    {
        var (rooms, taken, caller) = (new int[slots], new List<int>(), Environment.CurrentManagedThreadId);
        int[] Make(int index)
        {
            rooms[index % slots] = index;
            Thread.SpinWait(index * 7919 % 500);
            return [index];
        }

        new OrderedPipeline<int[]>(300, slots, (index, _) => Make(index), item =>
        {
            Assert.Equal(caller, Environment.CurrentManagedThreadId);
            taken.Add(rooms[item[0] % slots]);
        }).Run(threads, TestBackends.For(threads: threads));

        Assert.Equal(Enumerable.Range(0, 300), taken);
    }

    [Theory]
    [InlineData("made")]
    [InlineData("taken")]
    public void AFailureEndsEveryThread(string when)
    {
        int begun = 0;
        string Check(string item, string now) =>
            item == "20" && now == when ? throw new InvalidOperationException(now) : item;
        var pipeline = new OrderedPipeline<string>(1000, 3, (index, _) =>
        {
            Interlocked.Increment(ref begun);
            return Check($"{index}", "made");
        }, item => Check(item, "taken"));

        var failure = Assert.Throws<InvalidOperationException>(() => pipeline.Run(4, TestBackends.For(threads: 4)));
        Assert.Equal(when, failure.Message);
        Assert.InRange(begun, 21, 23);
    }
}
