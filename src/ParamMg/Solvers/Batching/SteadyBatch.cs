using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Samples.Regularity;

namespace ParamMg.Solvers.Batching;

/// <summary>
/// A batch of steady solves. It reads a window of points ahead, learns starting guesses from them, and refines those
/// block by block. A pilot block first shows the spread of each quantity, so that no offset hides an error.
/// </summary>
internal sealed class SteadyBatch : IBatchMethod
{
    // Each pass shows a spread that is smaller by a hundred times the error that is asked for.
    private const int PilotPasses = 4;

    // With a second block to go on with, a thread need not wait for its first to be delivered.
    private const int SlotsForThread = 2;

    // The threads wait for each other at the end of a window, which is therefore at least so many blocks for each.
    private const int BlocksForThread = 12;

    private readonly Problem _problem;
    private readonly BatchOptions _options;
    private readonly ChosenSolver _solver;
    private readonly Workspace _workspace;
    private readonly Quantities _quantities;
    private readonly PointWindows _windows;
    private StartingGuesses? _guesses;
    private BatchScales? _scales;
    private bool _scalesAreFinal;

    public SteadyBatch(Problem problem, BatchOptions options, ChosenSolver solver, Workspace workspace)
    {
        (_problem, _options, _solver, _workspace, _quantities) = (problem, options, solver, workspace, new(problem));
        _windows = new PointWindows(StartingGuesses.BreakEven(solver.System));
        PointsPerRound = solver.Width * Slots;
    }

    public int PointsPerRound { get; }

    private AffineSystem System => _solver.System;

    /// <summary>How many threads take a block each. With one, they share the rows of every block.</summary>
    private int BlockThreads =>
        _solver.Multigrid?.Cycles.SharesRows(_workspace.Threads) is false ? _workspace.Threads : 1;

    private int Slots => BlockThreads > 1 ? SlotsForThread * BlockThreads : 1;

    public void Solve(IEnumerable<ListedPoint> points, BatchDelivery delivery, CancellationToken cancellation)
    {
        int length = Math.Max(BatchSolver.Window, BlocksForThread * BlockThreads * _solver.Width);
        foreach (var window in _windows.Cut(points, length))
        {
            cancellation.ThrowIfCancellationRequested();
            using var scope = _workspace.Enter();
            double[][] valid =
                [.. window.Where(static point => point.Fault is null).Select(static point => point.Values)];
            if (valid.Length > 0)
                SolveWindow(valid, (block, count) => Deliver(block, count, window, delivery), cancellation);
            foreach (var point in window)
                delivery.Refuse(point, point.Fault!);
        }
    }

    /// <summary>A block with its starting guesses, in the first columns of the room.</summary>
    private BlockRefinement Block(Matrix points, Matrix? coefficients, Matrix room, Workspace workspace)
    {
        var fields = room.ColumnRange(0, points.Columns);
        if (coefficients is { } known)
            _guesses!.Expand(known, fields, workspace);
        else
            fields.Clear();
        return new(System, _quantities, _options.Demands, points, fields);
    }

    private void SolveWindow(double[][] valid, Action<BlockRefinement, int> deliver, CancellationToken cancellation)
    {
        // A short list is its own pilot. Spare lanes of multigrid are free, and take points from the ranges.
        var points = MatrixColumns.From(valid);
        double[][] own = !_scalesAreFinal && valid.Length <= _solver.Width / 2 ? valid : [];
        if (own.Length == 0 && _windows.HaveBrokenEven)
        {
            _guesses ??= new StartingGuesses(System);
            _guesses.Learn(points, _solver, _options.Demands.Strictest, _workspace, cancellation);
        }

        if (!_scalesAreFinal)
        {
            using var scope = _workspace.Enter();
            int drawn = own.Length > 0 && _solver.Multigrid is null ? 0 : _solver.Width - own.Length;
            var pilot = Pilot(MatrixColumns.From([.. own, .. Draw(drawn)]), cancellation);
            _scalesAreFinal = drawn > 0;
            if (own.Length > 0)
            {
                deliver(pilot, own.Length);
                return;
            }
        }

        SolveBlocks(points, block => deliver(block, block.Points.Columns), cancellation);
    }

    private IEnumerable<double[]> Draw(int count)
    {
        var random = new Random(0);
        for (int i = 0; i < count; i++)
        {
            var point = new double[System.Parameters.Count];
            System.Space.Draw(random, point);
            yield return point;
        }
    }

    private BlockRefinement Pilot(Matrix points, CancellationToken cancellation)
    {
        var room = _workspace.Take(System.Size, points.Columns);
        var block = Block(points, _guesses?.Coefficients(points, _workspace), room, _workspace);
        block.Run(_solver, null, _workspace, cancellation);
        if (System is { Kind: MatrixKind.PositiveDefinite, KnownDefinite: false }
            && Array.TrueForAll(block.Progress, static point => point.Status == SampleStatus.Singular)
            && new Examination(_solver, _workspace, cancellation).TryReclassify())
        {
            _guesses = null;
            return Pilot(points, cancellation);
        }

        _scales = BatchScales.Of(_problem, block);
        for (int pass = 0; pass < PilotPasses && block.Run(_solver, _scales, _workspace, cancellation); pass++)
            _scales = BatchScales.Of(_problem, block) ?? _scales;
        return block;
    }

    private void SolveBlocks(Matrix points, Action<BlockRefinement> deliver, CancellationToken cancellation)
    {
        // The cycles keep their patience for the whole window, so that no result depends on the order of the threads.
        var cycles = _solver.Multigrid;
        int width = _solver.Width, blocks = (points.Columns + width - 1) / width, slots = Math.Min(Slots, blocks);
        var coefficients = _guesses?.Coefficients(points, _workspace);
        Matrix[] rooms = [.. Enumerable.Range(0, slots).Select(_ => _workspace.Take(System.Size, width))];
        BlockRefinement Make(int index, Workspace workspace)
        {
            cancellation.ThrowIfCancellationRequested();
            int first = index * width, count = Math.Min(width, points.Columns - first);
            var block = Block(
                points.ColumnRange(first, count), coefficients?.ColumnRange(first, count), rooms[index % slots],
                workspace);
            if (cycles is not null)
                block.Run(cycles, _options.Samples.MaxIterations, _scales, workspace, cancellation);
            return block;
        }

        new OrderedPipeline<BlockRefinement>(blocks, slots, Make, block =>
        {
            // This finds nothing left to do, unless the cycles stalled or there are none.
            block.Run(_solver, _scales, _workspace, cancellation);
            deliver(block);
        }).Run(BlockThreads, _workspace);
    }

    /// <summary>Hands over the first points of a block, and the malformed ones before each.</summary>
    private void Deliver(BlockRefinement block, int count, Queue<ListedPoint> waiting, BatchDelivery delivery)
    {
        for (int j = 0; j < count; j++)
        {
            var point = waiting.Dequeue();
            for (; point.Fault is not null; point = waiting.Dequeue())
                delivery.Refuse(point, point.Fault);
            if (block.Progress[j].Status == SampleStatus.Singular)
                delivery.Refuse(point, Definiteness.Failure(System, point.Values).Message);
            else
                delivery.Deliver(point, block.Fields.Column(j), block.Progress[j].Verdict(_scales, _quantities));
        }
    }
}
