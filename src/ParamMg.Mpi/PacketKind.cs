namespace ParamMg.Mpi;

/// <summary>The tag of a message. Rank 0 asks and the other ranks answer; those never talk to each other.</summary>
internal enum PacketKind
{
    /// <summary>Either way: the sender is alive.</summary>
    Heartbeat,

    /// <summary>Either way: the sender's last message.</summary>
    Goodbye,

    /// <summary>To rank 0: the sender was asked to terminate.</summary>
    Terminate,

    /// <summary>From rank 0: read a problem file, and answer with its fingerprint.</summary>
    Open,

    /// <summary>From rank 0: solve the open problem at these points.</summary>
    Solve,

    /// <summary>To rank 0: the answer to a request, or a part of it.</summary>
    Answer,

    /// <summary>To rank 0: why a request has no answer.</summary>
    Failure,
}
