namespace ParamMg.Files.Storage;

/// <summary>Gives an error the place in a file that the code which raised it does not know.</summary>
internal static class Place
{
    /// <summary>Runs the work, and starts the message of any complaint about its input with the place.</summary>
    /// <param name="place">A file, and perhaps a line and a key.</param>
    /// <param name="work">What to run.</param>
    /// <param name="placed">How a message starts that needs no more; by default, with the place.</param>
    public static T Of<T>(string place, Func<T> work, string? placed = null)
    {
        placed ??= place;
        try
        {
            return work();
        }
        catch (InputException error) when (!HasPlace(error, placed))
        {
            throw new InputException($"{place}: {error.Message}", error);
        }
        catch (InsufficientMemoryException error) when (!HasPlace(error, placed))
        {
            throw new InsufficientMemoryException($"{place}: {error.Message}", error);
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
        {
            string cause = error is EndOfStreamException ? "it ends too soon" : "its packed data cannot be unpacked";
            throw new InputException($"{place}: {Damaged(cause).Message}", error);
        }
    }

    public static InputException Damaged(string cause) =>
        new($"The file is damaged: {cause}. Copy or write it again.");

    private static bool HasPlace(Exception error, string place) =>
        error.Message.StartsWith(place, StringComparison.Ordinal) &&
        error.Message.AsSpan(place.Length) is [':' or ',', ..];
}
