using ParamMg.Dense;
using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>Sample-block multigrid: cuts a list of points into blocks, and shares them among the threads.</summary>
internal sealed class SampleSolver : ISampleSolver
{
    public const int DefaultIterations = 1000;

    // The iterate and the five vectors of CG and its cycle, a lane.
    private const int BytesForUnknown = 28;

    // Above this, threads share the rows of one block, so that memory does not grow with their number.
    private const long LargestPrivateBlock = 64 << 20;

    private readonly AffineSystem _system;
    private readonly BlockLevels _levels;
    private readonly int _maxIterations;
    private readonly Stack<BlockSolver> _idle = new();

    public SampleSolver(
        AffineSystem system, Coarsening coarsening, int coarseVisits = 1, int maxIterations = DefaultIterations)
    {
        (_system, _maxIterations) = (system, maxIterations);
        Limits.RequireMemoryToSolve(system.Size);
        _levels = new BlockLevels(Hierarchy.Build(system, coarsening, BlockLevels.CoarsestSize), coarseVisits);
    }

    public int Width => DoubleLanes.Count;

    private long BytesForBlock => (long)BytesForUnknown * Width * _system.Size;

    public SampleResult[] Solve(
        Matrix points, Matrix solutions, double tolerance, Workspace workspace, CancellationToken cancellation) =>
        Solve(new SampleRequest(points, solutions, _system.Load, tolerance, _maxIterations, cancellation), workspace);

    public SampleResult[] Solve(SampleRequest request, Workspace workspace)
    {
        var results = new SampleResult[request.Points.Columns];
        int blocks = (results.Length + Width - 1) / Width;
        if (SharesRows(workspace.Threads))
        {
            for (int block = 0; block < blocks; block++)
                SolveBlock(request, block, results, workspace);
        }
        else
        {
            workspace.For(blocks, (solver: this, request, results), static (job, block, own) =>
                job.solver.SolveBlock(job.request, block, job.results, own));
        }

        return results;
    }

    /// <summary>Whether this many threads do better on the rows of one block than on a block each.</summary>
    public bool SharesRows(int threads) => BytesForBlock > LargestPrivateBlock
        && (_levels.Partitions[0].Parts >= threads || 4.0 * threads * BytesForBlock > Limits.AvailableBytes);

    private void SolveBlock(SampleRequest request, int block, SampleResult[] results, Workspace workspace)
    {
        BlockSolver? solver;
        lock (_idle)
            _idle.TryPop(out solver);
        solver ??= new BlockSolver(_levels);

        int first = block * Width, count = Math.Min(Width, results.Length - first);
        var part = request with
        {
            Points = request.Points.ColumnRange(first, count),
            Solutions = request.Solutions.ColumnRange(first, count),
        };
        solver.Solve(part, results.AsSpan(first, count), workspace);
        lock (_idle)
            _idle.Push(solver);
    }
}
