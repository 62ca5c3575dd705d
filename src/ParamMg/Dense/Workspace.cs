using System.Runtime.InteropServices;

namespace ParamMg.Dense;

/// <summary>
/// What a kernel needs besides its data: a back end, threads, and a stack of scratch memory. The stack keeps its
/// memory, so work that has run once runs again without allocating. One thread uses a workspace at a time.
/// </summary>
internal sealed class Workspace(ILinearAlgebra algebra, int threads = 1)
{
    private const int SmallestChunk = 1 << 17;
    private const int DoublesInCacheLine = 8;

    private readonly List<Matrix> _chunks = [];
    private readonly Workspace?[] _helpers = new Workspace?[threads - 1];
    private int _chunk;
    private int _used;

    public ILinearAlgebra Algebra { get; } = algebra;

    public int Threads { get; } = threads;

    /// <summary>Set while this workspace's threads are at work, so that a loop inside a loop runs serially.</summary>
    internal bool InParallelLoop { get; set; }

    /// <summary>Everything taken after this call is given back when the scope is disposed.</summary>
    public Scope Enter() => new(this);

    /// <summary>A contiguous scratch matrix with undefined entries.</summary>
    public Matrix Take(int rows, int columns)
    {
        int length = (Matrix.CheckedLength(rows, columns) + DoublesInCacheLine - 1) & -DoublesInCacheLine;
        if (_chunks.Count == 0 || length > _chunks[_chunk].Rows - _used)
            MoveToChunkThatHolds(length);
        var taken = _chunks[_chunk].RowRange(_used, length).Reshape(rows, columns);
        _used += length;
        return taken;
    }

    public Matrix TakeZeros(int rows, int columns)
    {
        var taken = Take(rows, columns);
        taken.Clear();
        return taken;
    }

    public Matrix TakeCopy(Matrix source)
    {
        var taken = Take(source.Rows, source.Columns);
        source.CopyTo(taken);
        return taken;
    }

    /// <summary>Scratch numbers with undefined values.</summary>
    public Span<T> TakeSpan<T>(int length)
        where T : unmanaged
    {
        long bytes = (long)length * System.Runtime.CompilerServices.Unsafe.SizeOf<T>();
        return MemoryMarshal.Cast<double, T>(Take(checked((int)((bytes + 7) / 8)), 1).Span)[..length];
    }

    /// <summary>
    /// Runs body(state, i, workspace) for i below count, on up to <see cref="Threads"/> threads, each with a
    /// workspace of its own. Index 0 runs on the calling thread. With a static lambda nothing is allocated. For
    /// results that do not depend on the number of threads, split the work by its size alone.
    /// </summary>
    public void For<TState>(int count, TState state, Action<TState, int, Workspace> body)
    {
        if (count > 1 && Threads > 1 && !InParallelLoop)
        {
            ParallelLoop<TState>.Run(this, count, state, body);
            return;
        }

        for (int i = 0; i < count; i++)
        {
            using var scope = Enter();
            body(state, i, this);
        }
    }

    internal Workspace Helper(int index) => _helpers[index] ??= new Workspace(Algebra);

    private void MoveToChunkThatHolds(int length)
    {
        int next = _used == 0 ? _chunk : _chunk + 1;
        if (next == _chunks.Count || _chunks[next].Rows < length)
        {
            // Room to grow costs nothing until it is touched, and spares a new chunk for each small rise in rank.
            long held = 0;
            for (int i = 0; i < next; i++)
                held += _chunks[i].Rows;
            long roomy = Math.Min(Math.Max(2L * length, held), length + (1L << 23));
            var chunk = Matrix.Allocate((int)Math.Clamp(roomy, SmallestChunk, Math.Max(length, 1 << 30)), 1);
            if (next == _chunks.Count)
                _chunks.Add(chunk);
            else
                _chunks[next] = chunk;
        }

        (_chunk, _used) = (next, 0);
    }

    internal readonly ref struct Scope(Workspace workspace)
    {
        private readonly int _chunk = workspace._chunk;
        private readonly int _used = workspace._used;

        public void Dispose() => (workspace._chunk, workspace._used) = (_chunk, _used);
    }
}
