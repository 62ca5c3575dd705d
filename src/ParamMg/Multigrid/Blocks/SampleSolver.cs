using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// Sample-block multigrid: cuts a list of points into blocks, and shares them among the threads. Several threads may
/// call it at once.
/// </summary>
internal sealed class SampleSolver : IDisposable
{
    public const int DefaultIterations = 1000;

    // The iterate and the five vectors of CG and its cycle, a lane.
    private const int BytesForUnknown = 28;

    // Above this, threads share the rows of one block, so that memory does not grow with their number.
    private const long LargestPrivateBlock = 64 << 20;

    private readonly BlockLevels _levels;
    private readonly RowGroups _groups;
    private readonly List<(BlockSolver Solver, Workspace LastUser)> _idle = [];

    public SampleSolver(AffineSystem system, Coarsening coarsening, int coarseVisits = 1, int threads = 1)
    {
        System = system;
        Limits.RequireMemoryToSolve(system.Size);
        _levels = BlockLevels.Of(system, coarsening, coarseVisits, threads);
        _groups = RowGroups.AtCentre(system);
    }

    public AffineSystem System { get; }

    public static int Width => DoubleLanes.Count;

    private long BytesForBlock => (long)BytesForUnknown * Width * System.Size;

    /// <summary>As <see cref="ISampleSolver.Correct"/>.</summary>
    public SampleResult[] Correct(
        Matrix points, Matrix vectors, ReadOnlySpan<double> reductions, Workspace workspace,
        CancellationToken cancellation)
    {
        using var scope = workspace.Enter();
        return Correct(
            SampleRequest.Of(points, vectors, reductions, DefaultIterations, workspace, cancellation), workspace);
    }

    public SampleResult[] Correct(SampleRequest request, Workspace workspace)
    {
        var results = new SampleResult[request.Count];
        int blocks = (results.Length + Width - 1) / Width;
        if (SharesRows(workspace.Threads))
        {
            for (int block = 0; block < blocks; block++)
                CorrectBlock(request, block, results, workspace);
        }
        else
        {
            workspace.For(blocks, (solver: this, request, results), static (job, block, own) =>
                job.solver.CorrectBlock(job.request, block, job.results, own));
        }

        return results;
    }

    /// <summary>Applies one cycle at its point to each of up to <see cref="Width"/> columns.</summary>
    public void Cycle(Matrix points, Matrix vectors, Workspace workspace)
    {
        var solver = Borrow(workspace);
        solver.Precondition(points, vectors, workspace);
        GiveBack(solver, workspace);
    }

    /// <summary>Subtracts A(p) fields from up to <see cref="Width"/> columns.</summary>
    public void SubtractProduct(Matrix points, Matrix fields, Matrix columns, Workspace workspace)
    {
        var solver = Borrow(workspace);
        solver.SubtractProduct(points, fields, columns, workspace);
        GiveBack(solver, workspace);
    }

    /// <summary>Whether this many threads do better on the rows of one block than on a block each.</summary>
    public bool SharesRows(int threads) => BytesForBlock > LargestPrivateBlock
        && (_levels.Partitions[0].Parts >= threads || 4.0 * threads * BytesForBlock > Limits.AvailableBytes);

    public void Dispose() => _idle.Clear();

    private void CorrectBlock(SampleRequest request, int block, SampleResult[] results, Workspace workspace)
    {
        var solver = Borrow(workspace);
        int first = block * Width, count = Math.Min(Width, results.Length - first);
        solver.Correct(request.Part(first, count), results.AsSpan(first, count), workspace);
        GiveBack(solver, workspace);
    }

    /// <summary>A thread gets the solver that it had before, whose matrices are mostly those that it needs.</summary>
    private BlockSolver Borrow(Workspace user)
    {
        lock (_idle)
        {
            int place = _idle.Count - 1;
            while (place > 0 && _idle[place].LastUser != user)
                place--;
            if (place >= 0)
            {
                var solver = _idle[place].Solver;
                _idle.RemoveAt(place);
                return solver;
            }
        }

        return new BlockSolver(System, _levels, _groups);
    }

    private void GiveBack(BlockSolver solver, Workspace user)
    {
        lock (_idle)
            _idle.Add((solver, user));
    }
}
