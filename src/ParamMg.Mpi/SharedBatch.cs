using ParamMg.Solvers;

namespace ParamMg.Mpi;

/// <summary>Solves at the points and hands over the results in order, like <see cref="BatchSolver.Solve"/>.</summary>
internal delegate void BatchCall(
    IEnumerable<double[]> points, Action<BatchResult> receive, CancellationToken cancellation);

/// <summary>
/// Shares out a batch in chunks, on demand, so slow ranks and hard points hold nobody up. Rank 0 hands the results
/// over in order, and solves a chunk itself whenever the next result is not there yet.
/// </summary>
/// <param name="solver">This rank's solver.</param>
/// <param name="local">Solves with it.</param>
/// <param name="coordinator">Reaches the other ranks.</param>
/// <param name="rowLength">The numbers in a result.</param>
internal sealed class SharedBatch(BatchSolver solver, BatchCall local, Coordinator coordinator, int rowLength)
{
    // One chunk is being solved, one is on its way back, and one waits, in case rank 0 is busy with its own.
    private const int ChunksOfRank = 3;
    private const int PacketBytes = 1 << 18;
    private const int LeastRounds = 2;
    private const int ChunkBytes = 4 << 20;

    private readonly BatchTally[] _tallies = new BatchTally[coordinator.Size];
    private readonly int _pointsPerRound = solver.PointsPerRound;

    /// <summary>Of all ranks together. Rank 0 may have been given no chunk, so its solver is asked.</summary>
    public BatchTally Tally => BatchTally.Combine([BatchTally.Of(solver), .. _tallies[1..]]);

    private int MostRounds =>
        Math.Max(LeastRounds, Math.Min(BatchSolver.Window, ChunkBytes / sizeof(double) / rowLength) / _pointsPerRound);

    /// <summary>What an assisting rank does with a request.</summary>
    public static void Assist(Packet request, Assistant assistant, BatchSolver solver, BatchCall solve)
    {
        var points = new List<double[]>();
        while (!request.IsUsedUp)
            points.Add(request.ReadSpan<double>().ToArray());
        SolveIntoPackets(solver, solve, points, assistant.Answer, assistant.Send, assistant.Ended);
    }

    public void Solve(IEnumerable<double[]> points, Action<BatchResult> receive, CancellationToken cancellation)
    {
        coordinator.StartRound();
        using var chunks = Cut(points).GetEnumerator();
        var unwritten = new Queue<Chunk>();
        var ownAnswers = new Queue<Packet>();
        long largestChunk = (long)sizeof(double) * rowLength * _pointsPerRound * MostRounds;
        var places = new Places(coordinator.Size, Limits.AvailableBytes / 4 / largestChunk);
        long written = 0;
        for (int ownChunks = 0; ;)
        {
            while (places.Free.Count > 0 && chunks.MoveNext())
                unwritten.Enqueue(Ask(places.Free.Dequeue(), chunks.Current));

            var answer = !unwritten.TryPeek(out var first) ? null
                : first.Rank == 0 ? ownAnswers.Dequeue()
                : coordinator.TryReceive(first.Rank);
            if (answer is null && ownChunks < ChunksOfRank && chunks.MoveNext())
            {
                SolveIntoPackets(
                    solver, local, chunks.Current, () => new Packet(PacketKind.Answer, 0), ownAnswers.Enqueue,
                    cancellation);
                unwritten.Enqueue(new Chunk(0, chunks.Current));
                ownChunks++;
                continue;
            }

            if (first is null)
                return;
            using (answer ??= coordinator.Receive(first.Rank, cancellation))
            {
                while (!answer.IsUsedUp && first.Written < first.Points.Length)
                    receive(Read(answer, written++, first.Points[first.Written++]));
                if (answer.IsUsedUp)
                    continue;
                _tallies[first.Rank] = answer.Read<BatchTally>();
            }

            if (unwritten.Dequeue().Rank == 0)
                ownChunks--;
            else
                places.GiveBack(first.Rank);
        }
    }

    /// <summary>The tally ends a chunk, since the time step's error is known only after the last result.</summary>
    private static void SolveIntoPackets(
        BatchSolver solver, BatchCall solve, IEnumerable<double[]> points, Func<Packet> start, Action<Packet> send,
        CancellationToken cancellation)
    {
        Packet? packet = null;
        solve(points, Add, cancellation);
        send((packet ?? start()).Write(BatchTally.Of(solver)));

        void Add(BatchResult result)
        {
            packet ??= start();
            packet.Write(new Outcome(result.Status, result.Residual, result.FieldError, result.Iterations));
            packet.WriteSpan(result.Outputs).WriteSpan(result.OutputErrors);
            if (packet.WriteText(result.Error).WriteSpan(result.Field).Length >= PacketBytes)
            {
                send(packet);
                packet = null;
            }
        }
    }

    private static BatchResult Read(Packet answer, long index, double[] point)
    {
        var (status, residual, fieldError, iterations) = answer.Read<Outcome>();
        return new BatchResult
        {
            Index = index,
            Point = point,
            Status = status,
            Residual = residual,
            FieldError = fieldError,
            Iterations = iterations,
            Outputs = answer.ReadSpan<double>(),
            OutputErrors = answer.ReadSpan<double>(),
            Error = answer.ReadText() is { Length: > 0 } error ? error : null,
            Field = answer.ReadSpan<double>(),
        };
    }

    // The length of the batch is not known. Chunks grow with the part that has been seen, so they become cheap to
    // send, and yet the last ones, for which other ranks wait, are a small share of the whole.
    private IEnumerable<double[][]> Cut(IEnumerable<double[]> points)
    {
        const int ChunksBeforeTheLast = 64;
        var chunk = new List<double[]>();
        long seen = 0;
        foreach (double[] point in points)
        {
            chunk.Add(point);
            long rounds = seen++ / coordinator.Size / ChunksBeforeTheLast / _pointsPerRound;
            if (chunk.Count == _pointsPerRound * Math.Clamp(rounds, LeastRounds, MostRounds))
            {
                yield return [.. chunk];
                chunk.Clear();
            }
        }

        if (chunk.Count > 0)
            yield return [.. chunk];
    }

    private Chunk Ask(int rank, double[][] points)
    {
        var request = coordinator.Request(PacketKind.Solve, rank);
        foreach (double[] point in points)
            request.WriteSpan<double>(point);
        coordinator.Send(request);
        return new Chunk(rank, points);
    }

    private readonly record struct Outcome(BatchStatus Status, double Residual, double FieldError, int Iterations);

    private sealed record Chunk(int Rank, double[][] Points)
    {
        public int Written { get; set; }
    }

    /// <summary>
    /// Which ranks may be sent a chunk. Each starts with one place, so that a short batch is spread evenly, and gains
    /// more as it answers. All places together are bounded, because their results wait in rank 0's memory.
    /// </summary>
    private sealed class Places
    {
        private readonly int[] _ofRank;
        private long _spare;

        public Places(int ranks, long most)
        {
            _ofRank = new int[ranks];
            _spare = Math.Max(1, most);
            for (int rank = 1; rank < ranks; rank++)
                TryAdd(rank);
        }

        public Queue<int> Free { get; } = new();

        public void GiveBack(int rank)
        {
            Free.Enqueue(rank);
            TryAdd(rank);
        }

        private void TryAdd(int rank)
        {
            if (_spare == 0 || _ofRank[rank] == ChunksOfRank)
                return;
            (_spare, _ofRank[rank]) = (_spare - 1, _ofRank[rank] + 1);
            Free.Enqueue(rank);
        }
    }
}
