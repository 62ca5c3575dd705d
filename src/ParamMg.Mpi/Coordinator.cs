namespace ParamMg.Mpi;

/// <summary>
/// Rank 0's side of the conversation. Each rank answers in the order in which it was asked. A failure on any rank is
/// thrown here as soon as it arrives, as the exception that a single process would have met.
/// </summary>
internal sealed class Coordinator(Communicator communicator)
{
    private readonly Queue<Packet>[] _answers =
        [.. Enumerable.Range(0, communicator.Size).Select(_ => new Queue<Packet>())];
    private int _round;

    public int Size => communicator.Size;

    /// <summary>Has every rank read a problem, while this one reads it too, and makes sure that they agree.</summary>
    /// <param name="index">The place of the problem file on the command line.</param>
    /// <param name="read">Reads it here.</param>
    /// <param name="fingerprint">The hash of the files that were read.</param>
    public T OpenEverywhere<T>(int index, Func<T> read, Func<T, UInt128> fingerprint)
    {
        StartRound();
        for (int rank = 1; rank < Size; rank++)
            Send(Request(PacketKind.Open, rank).Write(index));
        var problem = read();
        var expected = fingerprint(problem);
        for (int rank = 1; rank < Size; rank++)
        {
            using var answer = Receive(rank, CancellationToken.None);
            if (answer.Read<UInt128>() != expected)
            {
                throw new InputException(
                    $"Rank {rank} has read other input files than rank 0. Every rank needs the same problem, so put " +
                    "it on a shared file system, and do not change it while the job starts.");
            }
        }

        return problem;
    }

    /// <summary>From now on, answers to earlier requests are dropped: nobody waits for them any more.</summary>
    public void StartRound()
    {
        _round++;
        foreach (var answers in _answers)
        {
            while (answers.TryDequeue(out var stale))
                stale.Dispose();
        }
    }

    public Packet Request(PacketKind kind, int rank) => new Packet(kind, rank).Write(_round);

    public void Send(Packet request) => communicator.Send(request);

    /// <summary>The rank's next answer, if it has arrived.</summary>
    public Packet? TryReceive(int rank)
    {
        while (communicator.TryReceive() is { } packet)
            Sort(packet);
        return _answers[rank].TryDequeue(out var answer) ? answer : null;
    }

    /// <summary>Waits for the rank's next answer.</summary>
    public Packet Receive(int rank, CancellationToken cancellation)
    {
        while (_answers[rank].Count == 0)
            Sort(communicator.Receive(cancellation) ?? throw new MpiException(communicator.Failure!));
        return _answers[rank].Dequeue();
    }

    private void Sort(Packet packet)
    {
        bool current = packet.Read<int>() == _round;
        if (current && packet.Kind == PacketKind.Answer)
        {
            _answers[packet.Peer].Enqueue(packet);
            return;
        }

        using (packet)
        {
            if (!current)
                return;
            bool badInput = packet.Read<bool>();
            string message = $"Rank {packet.Peer} on {packet.ReadText()}: {packet.ReadText()}";
            throw badInput ? new InputException(message) : new MpiException(message);
        }
    }
}
