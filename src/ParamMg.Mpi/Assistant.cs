namespace ParamMg.Mpi;

/// <summary>A problem that an assisting rank has read.</summary>
/// <param name="Fingerprint">The hash of its files.</param>
/// <param name="SetUp">Builds its solver, and returns what answers a request to solve at some points.</param>
internal sealed record SharedProblem(UInt128 Fingerprint, Func<Action<Packet, Assistant>> SetUp);

/// <summary>The life of every rank but 0: it answers requests until the job ends, and never prints.</summary>
internal sealed class Assistant(Communicator communicator)
{
    private int _round;

    public CancellationToken Ended => communicator.Ended;

    /// <param name="open">Reads the problem at this place on the command line.</param>
    /// <param name="describe">Puts a failure into words for the user.</param>
    public void Run(Func<int, SharedProblem> open, Func<Exception, string> describe)
    {
        Task<Action<Packet, Assistant>>? solver = null;
        while (!Ended.IsCancellationRequested && communicator.Receive(CancellationToken.None) is { } request)
        {
            try
            {
                _round = request.Read<int>();
                if (request.Kind == PacketKind.Open)
                {
                    // The last problem's memory is free for this one.
                    solver = null;
                    var problem = open(request.Read<int>());
                    Send(Answer().Write(problem.Fingerprint));

                    // This overlaps with rank 0's set-up. The task keeps a failure until the solver is needed.
                    solver = new Task<Action<Packet, Assistant>>(problem.SetUp);
                    solver.RunSynchronously();
                }
                else
                {
                    solver!.GetAwaiter().GetResult().Invoke(request, this);
                }
            }
            catch (Exception failure)
            {
                Send(new Packet(PacketKind.Failure, 0).Write(_round).Write(failure is InputException)
                    .WriteText(Environment.MachineName).WriteText(describe(failure)));
            }
            finally
            {
                request.Dispose();
            }
        }
    }

    public Packet Answer() => new Packet(PacketKind.Answer, 0).Write(_round);

    public void Send(Packet answer) => communicator.Send(answer);
}
