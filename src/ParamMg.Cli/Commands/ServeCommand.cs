using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using ParamMg.Cli.Hosting;
using ParamMg.Cli.Serving;
using ParamMg.Solvers;

namespace ParamMg.Cli.Commands;

/// <summary>parammg serve: a solution as a model that UM-Bridge clients call over HTTP.</summary>
internal sealed class ServeCommand : Subcommand
{
    private const int DefaultPort = 4242;

    private readonly Argument<string> _solution = Flags.File("SOLUTION.npz", "A solution that solve has saved.");

    private readonly Option<int?> _port = Flags.Count("--port", "N", "The port; 0 takes a free one. Default: 4242.");

    private readonly Option<string?> _host =
        Flags.Text("--host", "ADDRESS", "The IP address to listen at. Default: 127.0.0.1, for this machine only.");

    public ServeCommand() : base("serve", "Answer requests for a solution by the UM-Bridge protocol, until ended.")
    {
        Add(_solution);
        Add([_port, _host]);
    }

    public override ExitCode Run(ParseResult parsed, Context context)
    {
        int port = parsed.GetValue(_port) ?? DefaultPort;
        OptionChecks.Between("--port", port, 0, IPEndPoint.MaxPort);
        var address = AddressOf(parsed.GetValue(_host));
        string path = parsed.GetRequiredValue(_solution);

        // Threads take a request each, which serves more of them than sharing one out.
        var solution = LoadSolution(path, parsed, context).Using(BackendOf(parsed), threads: 1);
        int threads = ThreadsOf(parsed, context);
        var models = ServedModel.Of(solution, context.Terminal.Warning);

        var ended = new TaskCompletionSource();
        context.Signals.OnTerminate = () => ended.TrySetResult();
        using var server = new HttpServer(new Protocol(models), threads, context.Terminal);
        var listening = server.Start(new IPEndPoint(address, port));
        if (!IPAddress.IsLoopback(address))
            context.Terminal.Warning("Whoever can reach this port can use the model: there is no password.");
        context.Terminal.Result($"Serving {path} at http://{listening}");
        context.Terminal.Note(
            $"The input is [{string.Join(", ", solution.Parameters.Select(parameter => parameter.Name))}]. " +
            (solution.Outputs.Count == 0 ? "" : $"Model '{models[0].Name}' gives " +
                $"[{string.Join(", ", solution.Outputs.Select(output => output.Name))}]. ") +
            $"Model '{models[solution.Outputs.Count == 0 ? 0 : 1].Name}' gives the field.");
        ended.Task.Wait();
        return ExitCode.Done;
    }

    // IPAddress also reads "4242" and "0" as addresses, which nobody means.
    private static IPAddress AddressOf(string? host) =>
        host is null || host.Equals("localhost", StringComparison.OrdinalIgnoreCase) ? IPAddress.Loopback
        : IPAddress.TryParse(host, out var address) && !host.Contains("]:", StringComparison.Ordinal)
            && (address.AddressFamily == AddressFamily.InterNetworkV6 || address.ToString() == host) ? address
        : throw new InputException(
            $"--host is {Spelling.Quote(host)}. Give an IP address of this machine without a port, such as " +
            "127.0.0.1, or 0.0.0.0 for all of them.");
}
