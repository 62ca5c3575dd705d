namespace ParamMg.Native;

/// <summary>The outcome of looking for a library: the library, or for each place tried why it did not serve.</summary>
internal sealed record LibrarySearch(BlasLibrary? Library, IReadOnlyList<string> Failures)
{
    /// <summary>Tries the places in turn. Opening one gives a library, or the reason why not.</summary>
    public static LibrarySearch First(IEnumerable<string> places, Func<string, (BlasLibrary?, string?)> open)
    {
        List<string> failures = [];
        foreach (string place in places)
        {
            try
            {
                var (library, failure) = open(place);
                if (library is not null)
                    return new LibrarySearch(library, failures);
                failures.Add($"{place}: {failure}");
            }
            catch (Exception error) when (error is DllNotFoundException or EntryPointNotFoundException
                or BadImageFormatException or IOException or UnauthorizedAccessException)
            {
                failures.Add($"{place}: {error.Message.Trim().Split('\n')[^1]}");
            }
        }

        return new LibrarySearch(null, failures);
    }
}
