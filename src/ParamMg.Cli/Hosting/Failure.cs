using ParamMg.Mpi;

namespace ParamMg.Cli.Hosting;

/// <summary>What a user is told about an exception, and the exit code that goes with it.</summary>
internal readonly record struct Failure(ExitCode Code, string Message)
{
    public static Failure Of(Exception exception) => exception switch
    {
        AggregateException or TypeInitializationException when exception.InnerException is { } cause => Of(cause),
        InputException => new(ExitCode.BadInput, exception.Message),
        _ when DescriptorStream.IsBrokenPipe(exception) => new(ExitCode.BrokenPipe, exception.Message),
        IOException or UnauthorizedAccessException or InsufficientMemoryException or BackendException or MpiException =>
            new(ExitCode.SystemFailure, exception.Message),
        OutOfMemoryException => new(
            ExitCode.SystemFailure,
            "Out of memory. Allow more memory, loosen --tol, cap the ranks with --max-rank, or use fewer --threads."),
        _ => new(
            ExitCode.SystemFailure,
            $"{exception.Message} ({exception.GetType().Name}). This is a fault in ParamMg; please report it. " +
            (Environment.GetEnvironmentVariable("PARAMMG_TRACE") is null
                ? "PARAMMG_TRACE=1 shows where it happened."
                : $"\n{exception}")),
    };

    /// <summary>
    /// The code that stands for two outcomes: a failing system, else bad input, else a missed tolerance.
    /// </summary>
    public static ExitCode Worse(ExitCode first, ExitCode second) =>
        first == ExitCode.Done || (second != ExitCode.Done && second < first) ? second : first;
}
