using ParamMg.Files.Text;

namespace ParamMg.Files.Toml;

/// <summary>Recognises the usual ways in which a typed or pasted line fails to be TOML.</summary>
internal static class TomlMistakes
{
    private const int LongestCause = 200;

    /// <summary>The line, what the parser said about it, and a remedy.</summary>
    public static string Explain(string line, string cause)
    {
        cause = string.Concat(cause.Take(LongestCause).Select(c => char.IsControl(c) ? ' ' : c)).TrimEnd('.', ' ');
        string remedy = Remedy(line.Split('#')[0].Trim(' ', '\t'));
        return $"{Spelling.Quote(line.Trim())} is not valid TOML ({cause}). {remedy}";
    }

    private static string Remedy(string line)
    {
        string value = line.Split('=', 2) is [_, string after] ? after.Trim() : "";
        if (line.StartsWith("```", StringComparison.Ordinal))
            return "Remove the Markdown fences that were copied with the text.";
        if (line.Any(c => c is '“' or '”' or '‘' or '’' or '„' or '«' or '»'))
            return "Replace the typographic quotes by straight ones.";
        if (line.Contains(TomlDocument.Undecodable, StringComparison.Ordinal))
            return "Save the file as UTF-8.";
        if (line.Any(c => c is '\u2212' or '\u2013' or '\u200b' || (c > '~' && char.IsWhiteSpace(c))))
            return "The line has a typographic space or dash, as pasted text may. Type it again.";
        if (value.StartsWith('"') && value.Contains('\\', StringComparison.Ordinal))
            return @"Put a path with backslashes in single quotes, like 'C:\data\A.mtx', or use slashes.";
        if (NumberText.TryParse(value, ',', out _) && value.Contains(',', StringComparison.Ordinal))
            return "Write a decimal point in place of the comma.";
        if (value.Contains(';', StringComparison.Ordinal))
            return "Separate values by commas, write decimal points, and end the line without a semicolon.";
        if (value is [>= 'A', ..] && char.IsLetter(value[0]))
            return "Put text and file names in quotes.";
        if (value.Any(char.IsAsciiDigit) && !value.Contains('"', StringComparison.Ordinal))
            return "Write numbers like 0.5, 2.0 or 1e-6, with commas between them, and close every bracket.";
        if (value.Length == 0 && !line.StartsWith('['))
            return "Write key = value, or start the line with # to make it a comment or title.";
        return "Check the quotes, commas and brackets here and on the line before.";
    }
}
