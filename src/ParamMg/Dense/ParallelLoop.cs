using System.Runtime.ExceptionServices;

namespace ParamMg.Dense;

/// <summary>A loop whose indices the calling thread and borrowed <see cref="Worker"/>s take in turn.</summary>
internal sealed class ParallelLoop<TState> : ISharedWork
{
    // One for each thread and kind of state, so that starting a loop allocates nothing.
    [ThreadStatic]
    private static ParallelLoop<TState>? s_spare;

    private readonly List<Worker> _workers = [];
    private Action<TState, int, Workspace>? _body;
    private TState? _state;
    private int _count;
    private int _next;
    private ExceptionDispatchInfo? _failure;

    public static void Run(Workspace workspace, int count, TState state, Action<TState, int, Workspace> body)
    {
        var loop = s_spare ?? new ParallelLoop<TState>();
        s_spare = null;
        (loop._body, loop._state, loop._count, loop._next) = (body, state, count, 1);

        workspace.InParallelLoop = true;
        using (Worker.CountCallingThread())
        {
            int wanted = Math.Min(count, workspace.Threads) - 1;
            while (loop._workers.Count < wanted && Worker.TryBorrow(workspace.Threads) is { } worker)
            {
                worker.Start(loop, workspace.Helper(loop._workers.Count));
                loop._workers.Add(worker);
            }

            loop.WorkFrom(0, workspace);
            foreach (var worker in loop._workers)
                worker.WaitAndGiveBack();
        }

        workspace.InParallelLoop = false;
        var failure = loop._failure;
        loop._workers.Clear();
        (loop._body, loop._state, loop._failure) = (null, default, null);
        s_spare = loop;
        failure?.Throw();
    }

    public void Work(Workspace workspace) => WorkFrom(TakeIndex(), workspace);

    private int TakeIndex() => Interlocked.Increment(ref _next) - 1;

    private void WorkFrom(int index, Workspace workspace)
    {
        try
        {
            for (; _failure is null && index < _count; index = TakeIndex())
            {
                using var scope = workspace.Enter();
                _body!(_state!, index, workspace);
            }
        }
        catch (Exception error)
        {
            Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(error), null);
        }
    }
}
