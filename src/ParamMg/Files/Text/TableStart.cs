using System.Text;
using System.Text.RegularExpressions;

namespace ParamMg.Files.Text;

/// <summary>The start of a table of numbers, where nothing yet shows what is a heading or what a comma means.</summary>
internal static partial class TableStart
{
    // A heading is told by its start, and a longer row has commas enough to be no list of a few decimals.
    private const int BytesLookedAt = 4096;

    /// <summary>Whether a line above the numbers is a heading. One that could be a number gets a note.</summary>
    /// <exception cref="InputException">It is more likely a mistyped or missing number.</exception>
    public static bool IsHeading(ReadOnlySpan<byte> line, LineReader lines)
    {
        string text = Start(line);
        if (FirstCell().Match(text) is not { Success: true } first)
            return false;

        string cell = first.Groups[1].Value;
        if (MissingValue().IsMatch(cell) || (MistypedDecimal().IsMatch(cell) && cell.Any(char.IsAsciiDigit)))
            throw lines.Error($"{NumberText.Explain(cell)} If the line is a heading, start it with #.");
        if (text.Any(char.IsAsciiDigit) || !text.Contains(' ', StringComparison.Ordinal))
            lines.Note($"{Spelling.Quote(text)} was skipped as a heading. If it is one, start it with #.");
        return true;
    }

    /// <summary>Why the commas of a table's only row may be decimal commas; null if they cannot.</summary>
    public static string? DoubtOfCommas(ReadOnlySpan<byte> line) =>
        Start(line) is var text && DecimalCommas().IsMatch(text)
            ? $"{Spelling.Quote(text)} is ambiguous, since a comma may mark decimals or part two numbers. " +
                "Write decimal points, and one number a line."
            : null;

    private static string Start(ReadOnlySpan<byte> line) =>
        Encoding.UTF8.GetString(line[..Math.Min(line.Length, BytesLookedAt)]);

    // It starts with a letter, which in a legacy code page has become U+FFFD. A sign there is followed by a digit.
    [GeneratedRegex(@"^[""' ]*((?:\p{L}|\uFFFD(?![\d.]))(?:[^\s,;""']|,(?=\d))*)")]
    private static partial Regex FirstCell();

    [GeneratedRegex(
        @"^(n[./]?[ad]\.?|s?nan(\(.*\)|q)?|inf(inity)?|null|nil|none|missing|unknown|undefined|tbd)(,.*)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex MissingValue();

    // The letters that are typed or scanned for 0 and 1.
    [GeneratedRegex(@"^[OoIl\d]+[.,][OoIl\d]+([eEdD][-+]?\d+)?(,.*)?$")]
    private static partial Regex MistypedDecimal();

    // One 0,25; or several, some of them whole, that a comma and a space part.
    [GeneratedRegex(@"^(?=.*\d,\d)""?[-+\u2212]?\d+(,\d+([eE][-+]?\d+)?)?""?(,\s+""?[-+\u2212]?\d+(,\d+)?""?)*,?$")]
    private static partial Regex DecimalCommas();
}
