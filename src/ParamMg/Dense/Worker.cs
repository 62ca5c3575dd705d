namespace ParamMg.Dense;

/// <summary>Work that several threads do together. It must not throw.</summary>
internal interface ISharedWork
{
    void Work(Workspace workspace);
}

/// <summary>
/// A background thread that all solves of the process share. One is lent only while a core is free, so concurrent
/// solves do not oversubscribe the machine. The runtime's pool is not used because it allocates for each loop.
/// </summary>
#pragma warning disable CA1001 // Workers live as long as the process.
internal sealed class Worker
#pragma warning restore CA1001
{
    // About a millisecond, in which any other thread may have the core. Waking a sleeper takes longer than many loops.
    private const int Spins = 2000;

    private static readonly Stack<Worker> s_idle = new();
    private static int s_busyThreads;

    [ThreadStatic]
    private static int s_timesCounted;

    private readonly ManualResetEventSlim _started = new(false, Spins);
    private readonly ManualResetEventSlim _finished = new(false, Spins);
    private ISharedWork? _work;
    private Workspace? _workspace;

    private Worker() => new Thread(Serve) { IsBackground = true, Name = "ParamMg worker" }.Start();

    /// <summary>Counts the calling thread as using a core until the result is disposed. Calls may nest.</summary>
    public static BusyThread CountCallingThread()
    {
        if (s_timesCounted++ == 0)
            Interlocked.Increment(ref s_busyThreads);
        return default;
    }

    /// <summary>A worker, unless the cores, or the threads asked for if those are more, are all busy.</summary>
    public static Worker? TryBorrow(int threadsAskedFor)
    {
        lock (s_idle)
        {
            if (Volatile.Read(ref s_busyThreads) >= Math.Max(Environment.ProcessorCount, threadsAskedFor))
                return null;
            var worker = s_idle.Count > 0 ? s_idle.Pop() : TryCreate();
            if (worker is not null)
                Interlocked.Increment(ref s_busyThreads);
            return worker;
        }
    }

    public void Start(ISharedWork work, Workspace workspace)
    {
        (_work, _workspace) = (work, workspace);
        _started.Set();
    }

    public void WaitAndGiveBack()
    {
        _finished.Wait();
        _finished.Reset();
        (_work, _workspace) = (null, null);
        lock (s_idle)
        {
            s_idle.Push(this);
            Interlocked.Decrement(ref s_busyThreads);
        }
    }

    /// <summary>Where the system allows no further thread, a loop makes do with those that it has.</summary>
    private static Worker? TryCreate()
    {
        try
        {
            return new Worker();
        }
        catch (Exception error) when (error is OutOfMemoryException or ThreadStartException)
        {
            return null;
        }
    }

    private void Serve()
    {
        s_timesCounted = 1;
        while (true)
        {
            _started.Wait();
            _started.Reset();
            _work!.Work(_workspace!);
            _finished.Set();
        }
    }

    internal readonly struct BusyThread : IDisposable
    {
        public void Dispose()
        {
            if (--s_timesCounted == 0)
                Interlocked.Decrement(ref s_busyThreads);
        }
    }
}
