using ParamMg.Dense;
using ParamMg.Files;
using ParamMg.Mpi;

namespace ParamMg.Cli.Hosting;

/// <summary>What a command has around it: the terminal, signals, and the other ranks if it runs under MPI.</summary>
internal sealed class Context(Terminal terminal, Signals signals, Communicator? communicator)
{
    public Terminal Terminal { get; } = terminal;

    public Signals Signals { get; } = signals;

    public Communicator? Communicator { get; } = communicator;

    /// <summary>Set on rank 0 of an MPI job.</summary>
    public Coordinator? Coordinator { get; } = communicator is { Rank: 0 } ? new Coordinator(communicator) : null;

    /// <summary>Cancelled when another rank has been lost.</summary>
    public CancellationToken Cancellation => Communicator?.Ended ?? default;

    /// <summary>Under MPI, this rank's share of the cores. Null means all of them.</summary>
    public int? DefaultThreads => Communicator?.Roster.Threads[Communicator.Rank];

    /// <summary>Reads the problem at this place on the command line, on all ranks.</summary>
    public ProblemFile OpenProblem(string path, int index = 0) =>
        Coordinator?.OpenEverywhere(index, () => ProblemFile.Read(path), file => Fingerprint.OfFiles(file.InputFiles))
        ?? ProblemFile.Read(path);

    /// <summary>Fails at once if the back end is missing, and says so if the choice falls back from MKL.</summary>
    public void LoadBackend(Backend backend)
    {
        _ = Backends.Get(backend);
        if (backend == Backend.Automatic)
            Terminal.Note(Backends.FallbackNotice);
    }
}
