namespace ParamMg.Files.Text;

/// <summary>Splits a line of UTF-8 at spaces and tabs.</summary>
internal static class Words
{
    /// <summary>Removes the first word from the line and returns it. It is empty if there is none.</summary>
    public static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> line)
    {
        line = SkipBlanks(line);
        int length = line.IndexOfAny((byte)' ', (byte)'\t');
        var word = length < 0 ? line : line[..length];
        line = line[word.Length..];
        return word;
    }

    public static ReadOnlySpan<byte> SkipBlanks(ReadOnlySpan<byte> line)
    {
        int first = 0;
        while (first < line.Length && line[first] <= ' ')
            first++;
        return line[first..];
    }
}
