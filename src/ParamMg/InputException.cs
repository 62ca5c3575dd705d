namespace ParamMg;

/// <summary>A problem, file or option is wrong. The message gives the place, the cause and the remedy.</summary>
public sealed class InputException : Exception
{
    /// <summary>Creates the exception from a message that a user can act on.</summary>
    public InputException(string message, Exception? innerException = null) : base(message, innerException)
    {
    }
}
