namespace ParamMg.Mpi;

/// <summary>The sends and receives that are under way. Nothing here blocks, so no two ranks can deadlock.</summary>
internal sealed class Transfers(MpiLibrary mpi)
{
    private readonly List<(Packet Packet, nint Request)> _sends = [];
    private readonly Queue<(Packet Packet, nint Request)> _receives = new();

    public bool IsSending => _sends.Count > 0;

    /// <summary>Disposes the packet once it has gone.</summary>
    public void Send(Packet packet) => _sends.Add((packet, mpi.StartSend(packet)));

    /// <summary>
    /// Advances all transfers, and hands over complete messages in the order in which they were sent.
    /// </summary>
    /// <returns>Whether anything happened.</returns>
    public bool Advance(Action<Packet> arrived)
    {
        bool advanced = false;
        for (int i = _sends.Count - 1; i >= 0; i--)
        {
            if (mpi.IsDone(_sends[i].Request))
            {
                _sends[i].Packet.Dispose();
                _sends.RemoveAt(i);
                advanced = true;
            }
        }

        // A probe that finds nothing may itself have brought a message in, so it takes two misses to be sure.
        for (int misses = 0; misses < 2;)
        {
            if (mpi.TryStartReceive(out var packet, out nint request))
            {
                _receives.Enqueue((packet, request));
                advanced = true;
            }
            else
            {
                misses++;
            }
        }

        while (_receives.TryPeek(out var first) && mpi.IsDone(first.Request))
        {
            arrived(_receives.Dequeue().Packet);
            advanced = true;
        }

        return advanced;
    }
}
