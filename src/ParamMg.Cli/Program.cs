using System.Runtime.InteropServices;
using ParamMg.Cli.Commands;
using ParamMg.Cli.Hosting;
using ParamMg.Mpi;

namespace ParamMg.Cli;

/// <summary>Sets up the process, joins the MPI job if there is one, and turns failures into exit codes.</summary>
internal static class Program
{
    private static int Main(string[] args)
    {
        var launch = MpiLaunch.Detect(Environment.GetEnvironmentVariable);
        using var terminal = new Terminal(DescriptorStream.Output(), DescriptorStream.Error())
        {
            IsInteractive =
                launch is null && !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb",
        };
        using var signals = new Signals(terminal);
        Communicator? communicator = null;
        ExitCode code;
        try
        {
            communicator = launch is null ? null : Join(launch, args);
            code = CommandLine.Run(args, new Context(terminal, signals, communicator));
            if (communicator?.Failure is { } broken)
                throw new MpiException(broken);
        }
        catch (Exception exception)
        {
            var failure = Failure.Of(communicator?.Failure is { } broken ? new MpiException(broken) : exception);
            code = signals.IsDying ? ExitCode.Interrupted : failure.Code;
            if (code is not (ExitCode.Interrupted or ExitCode.BrokenPipe))
                terminal.Error(launch?.Rank > 0 ? $"Rank {launch.Rank}: {failure.Message}" : failure.Message);
        }

        communicator?.Leave((int)code);
        return (int)code;
    }

    private static Communicator Join(MpiLaunch launch, string[] args)
    {
        try
        {
            return Communicator.Join(launch, Fingerprint.Of(MemoryMarshal.AsBytes(string.Join('\0', args).AsSpan())));
        }
        catch (MpiException) when (launch.Rank > 0)
        {
            // Most likely all ranks fail alike. Rank 0 then says why, and the launcher ends this one before it does.
            Thread.Sleep(TimeSpan.FromSeconds(3));
            throw;
        }
    }
}
