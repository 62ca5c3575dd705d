namespace ParamMg.Dense;

/// <summary>
/// Workspaces for an object that many threads may call at once. The back end is loaded at the first use.
/// </summary>
internal sealed class WorkspacePool(Backend backend = Backend.Automatic, int? threads = null)
{
    private readonly Stack<Workspace> _idle = new();

    /// <summary>A workspace for the caller alone, until the lease is disposed.</summary>
    public Lease Rent()
    {
        Workspace? workspace;
        lock (_idle)
            _idle.TryPop(out workspace);
        return new Lease(
            this, workspace ?? new Workspace(Backends.Get(backend), threads ?? Environment.ProcessorCount));
    }

    public T Run<T>(Func<Workspace, T> work)
    {
        using var lease = Rent();
        return work(lease.Workspace);
    }

    internal readonly ref struct Lease(WorkspacePool pool, Workspace workspace)
    {
        private readonly Workspace.Scope _scope = workspace.Enter();

        public Workspace Workspace { get; } = workspace;

        public void Dispose()
        {
            _scope.Dispose();
            lock (pool._idle)
                pool._idle.Push(Workspace);
        }
    }
}
