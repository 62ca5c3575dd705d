namespace ParamMg.Cli.Hosting;

/// <summary>How the process ends. Those above 128 follow the shell's convention for signals.</summary>
internal enum ExitCode
{
    Done = 0,
    SystemFailure = 1,
    BadInput = 2,
    NotConverged = 3,
    Interrupted = 130,
    BrokenPipe = 141,
    Terminated = 143,
}
