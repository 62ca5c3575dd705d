using System.Globalization;
using System.Text;
using ParamMg.Files.Text;

namespace ParamMg.Files.Points;

/// <summary>The line of a point file that names the parameters, and with it the separator of the columns.</summary>
/// <param name="Line">Its number, counted from 1. What stands above it is a title.</param>
/// <param name="Separator">What stands between the columns.</param>
/// <param name="Cells">Its cells, without empty ones at the end.</param>
/// <param name="Columns">The column of each parameter, or -1.</param>
internal sealed record PointHeader(int Line, char Separator, string[] Cells, int[] Columns)
{
    private int Found => Columns.Count(column => column >= 0);

    public static PointHeader Find(IReadOnlyList<string> lines, string[] names, string path)
    {
        if (names.Length == 0)
            throw new InputException("The problem has no parameters, so it has no points to list.");

        // A title may mention the names too, so the last line above the numbers wins a tie.
        PointHeader? best = null;
        for (int line = 0; line < lines.Count && !(best?.Found > 0 && StartsWithNumber(lines[line])); line++)
        {
            var candidate = string.IsNullOrWhiteSpace(lines[line]) ? null : BestReading(line + 1, lines[line], names);
            if (candidate is not null && (best is null || candidate.Score(lines).CompareTo(best.Score(lines)) > 0))
                best = candidate;
        }

        if (best is null)
            throw new InputException($"The file is empty. Start it with the header {string.Join(",", names.Take(20))}.");
        return best.Fault(names, lines) is { } fault ? throw new InputException($"{path}, row {best.Line}: {fault}") : best;
    }

    private static PointHeader BestReading(int line, string text, string[] names)
    {
        // With no separator in the header, tabs leave a comma in the rows free to mark decimals.
        PointHeader? best = null;
        foreach (char separator in (ReadOnlySpan<char>)['\t', ',', ';', '|', TableLines.Blanks])
        {
            if (best is not null && !text.Contains(separator, StringComparison.Ordinal))
                continue;
            var reading = Match(line, separator, text, names);

            // numpy.savetxt writes the header as a comment.
            if (reading.Found < names.Length && text.TrimStart() is ['#' or '%', .. string rest])
                reading = Match(line, separator, rest, names);
            if (best is null || reading.Found > best.Found ||
                (reading.Found == best.Found && best.Cells.Length == 1 && (separator != TableLines.Blanks || best.Found == 0) && best.Separator == '\t'))
            {
                best = reading;
            }
        }

        return best!;
    }

    private static PointHeader Match(int line, char separator, string text, string[] names)
    {
        string[] cells = TableLines.Split(text, separator);
        cells = cells[..(Array.FindLastIndex(cells, cell => cell.Length > 0) + 1)];
        var exact = new Dictionary<string, int>();
        var loose = new Dictionary<string, int>();
        for (int column = 0; column < cells.Length; column++)
            exact.TryAdd(cells[column], column);
        var spelt = names.ToHashSet();
        for (int column = 0; column < cells.Length; column++)
        {
            if (!spelt.Contains(cells[column]))
                loose.TryAdd(Loosely(cells[column]), column);
        }

        return new PointHeader(line, separator, cells, Array.ConvertAll(names, name =>
            exact.TryGetValue(name, out int column) || loose.TryGetValue(Loosely(name), out column) ? column : -1));
    }

    /// <summary>A name without its case, its invisible characters and the apostrophes that guard against formulas.</summary>
    private static string Loosely(string name)
    {
        var visible = name.Where(c => c is not ('\'' or '\ufffe') && !char.IsWhiteSpace(c) && char.GetUnicodeCategory(c) != UnicodeCategory.Format);
        return string.Concat(visible).Normalize(NormalizationForm.FormC).ToUpperInvariant();
    }

    private static bool StartsWithNumber(string line) =>
        line.AsSpan().TrimStart(" \t,;\"+-\u2212.") is [>= '0' and <= '9', ..];

    /// <summary>More names count first; then a line that is not prose; then one that is not numbers; then the later.</summary>
    private (int, bool, bool, int) Score(IReadOnlyList<string> lines) =>
        (Found, Separator != TableLines.Blanks || Cells.Length == Found, !StartsWithNumber(lines[Line - 1]), Found > 0 || !StartsWithNumber(lines[Line - 1]) ? Line : -Line);

    private string? Fault(string[] names, IReadOnlyList<string> lines)
    {
        int missing = Array.IndexOf(Columns, -1);
        if (missing >= 0)
        {
            string[] unused = [.. Cells.Where((_, column) => !Columns.Contains(column))];
            string remedy = Found == 0 && StartsWithNumber(lines[Line - 1]) ? $"Add a header above the numbers: {string.Join(",", names.Take(20))}."
                : Spelling.Nearest(names[missing], unused) is { } nearest ? $"If {Spelling.Quote(nearest)} is meant, rename it."
                : $"The header has {Spelling.List(Cells)}, and needs {Spelling.List(names)}.";
            return $"No column is named {Spelling.Quote(names[missing])}. {remedy}" +
                (Ascii.IsValid(names[missing]) ? "" : " Save the file as UTF-8, so that such letters survive.");
        }

        // Names may differ in case alone, as k and K do. Then only their own columns may resemble them.
        var alike = Cells.Select(Loosely).CountBy(name => name).ToDictionary();
        foreach (var (name, count) in names.CountBy(Loosely))
        {
            if (alike[name] != count)
                return $"It is not clear which column is {Spelling.Quote(names.First(given => Loosely(given) == name))}. Give each parameter one column with its exact name.";
        }

        return null;
    }
}
