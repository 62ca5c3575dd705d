namespace ParamMg;

/// <summary>A linear algebra library is missing, incomplete or has failed.</summary>
public sealed class BackendException : Exception
{
    /// <summary>Creates the exception from a message that a user can act on.</summary>
    public BackendException(string message, Exception? innerException = null) : base(message, innerException)
    {
    }
}
