using System.Buffers;
using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;
using ParamMg.Cli.Hosting;

namespace ParamMg.Cli.Serving;

/// <summary>
/// Carries the protocol over HTTP. Kestrel runs without ASP.NET's host, so no environment variable or settings file
/// can make it listen anywhere else.
/// </summary>
internal sealed class HttpServer(Protocol protocol, int threads, Terminal terminal)
    : IHttpApplication<HttpContext>, IDisposable
{
    /// <summary>How long the requests in hand may take once the server is told to stop.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(3);

    private readonly SemaphoreSlim _working = new(threads);
    private KestrelServer? _kestrel;

    /// <summary>Starts to listen, and returns where: with port 0 the system chooses one.</summary>
    public IPEndPoint Start(IPEndPoint address)
    {
        // Kestrel's own limit on bodies resets the connection, and the client might never see the answer.
        var options = new KestrelServerOptions { AddServerHeader = false, Limits = { MaxRequestBodySize = null } };
        ListenOptions? listening = null;
        options.Listen(address, listen => (listening = listen).Protocols = HttpProtocols.Http1);
        var sockets =
            new SocketTransportFactory(Options.Create(new SocketTransportOptions()), NullLoggerFactory.Instance);
        _kestrel = new KestrelServer(Options.Create(options), sockets, NullLoggerFactory.Instance);
        try
        {
            _kestrel.StartAsync(this, CancellationToken.None).GetAwaiter().GetResult();
        }
        catch (IOException error) when (error.InnerException is AddressInUseException)
        {
            throw new IOException($"Another program listens at {address}. End it, or choose another --port.", error);
        }
        catch (SocketException error)
        {
            throw new IOException($"Cannot listen at {address}: {error.Message}. Check --host and --port.", error);
        }

        return listening!.IPEndPoint!;
    }

    /// <summary>Takes no further requests, and finishes those in hand.</summary>
    public void Dispose()
    {
        using var patience = new CancellationTokenSource(Grace);
        _kestrel?.StopAsync(patience.Token).GetAwaiter().GetResult();
        _kestrel?.Dispose();
        _working.Dispose();
    }

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public void DisposeContext(HttpContext context, Exception? exception)
    {
        // A context holds nothing of its own.
    }

    public async Task ProcessRequestAsync(HttpContext context)
    {
        Answer answer;
        try
        {
            answer = await AnswerTo(context.Request);
        }
        catch (Exception exception) when (Refusal(exception) is { } refusal)
        {
            context.Response.StatusCode = refusal.Status;
            answer = Protocol.Error(refusal);
        }

        var body = JsonMembers.Serialise(answer.Invoke);
        (context.Response.ContentType, context.Response.ContentLength) = ("application/json", body.WrittenCount);
        await context.Response.BodyWriter.WriteAsync(body.WrittenMemory);
    }

    /// <summary>The error to answer with, or null if the client has gone.</summary>
    private ProtocolException? Refusal(Exception exception)
    {
        switch (exception)
        {
            case ProtocolException refusal:
                return refusal;
            case InputException or Microsoft.AspNetCore.Http.BadHttpRequestException:
                return ProtocolException.InvalidInput(exception.Message);
            case IOException or OperationCanceledException or ObjectDisposedException:
                return null;
            default:
                terminal.Warning($"A request failed: {Failure.Of(exception).Message}");
                return ProtocolException.InvalidOutput(Failure.Of(exception).Message);
        }
    }

    private async ValueTask<Answer> AnswerTo(HttpRequest request)
    {
        RequireSize(request.ContentLength ?? 0);
        while (true)
        {
            var read = await request.BodyReader.ReadAsync();
            bool isLast = read.IsCompleted || read.Buffer.Length > protocol.LargestBody;
            try
            {
                RequireSize(read.Buffer.Length);
                if (isLast)
                    return await Respond(request, read.Buffer);
            }
            finally
            {
                request.BodyReader.AdvanceTo(isLast ? read.Buffer.End : read.Buffer.Start, read.Buffer.End);
            }
        }
    }

    private async ValueTask<Answer> Respond(HttpRequest request, ReadOnlySequence<byte> body)
    {
        await _working.WaitAsync();
        try
        {
            return protocol.Respond(request.Method, request.Path.Value ?? "", body);
        }
        finally
        {
            _working.Release();
        }
    }

    private void RequireSize(long bytes)
    {
        if (bytes > protocol.LargestBody)
            throw ProtocolException.InvalidInput($"The body is larger than the limit of {protocol.LargestBody} bytes.");
    }
}
