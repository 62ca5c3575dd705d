namespace ParamMg.CApi;

/// <summary>parammg_status. The first four are the exit codes of the command line.</summary>
internal enum Status
{
    Ok,
    SystemError,
    BadInput,
    NotConverged,
    Cancelled,
    BadHandle,
    OutOfMemory,
    InternalError,
}

/// <summary>Ends a call with a status that no exception of the library stands for.</summary>
internal sealed class StatusException(Status status, string message) : Exception(message)
{
    public Status Status { get; } = status;
}
