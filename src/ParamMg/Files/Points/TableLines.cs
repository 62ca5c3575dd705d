using System.Text;
using System.Text.Unicode;
using nietras.SeparatedValues;
using ParamMg.Files.Text;

namespace ParamMg.Files.Points;

/// <summary>
/// The text of a table, tidied for Sep: without its header, empty rows, comments and Markdown fences, and with each
/// row on one line, so that a stray quote cannot swallow the rows after it.
/// </summary>
internal sealed class TableLines(LineReader source) : TextReader
{
    /// <summary>As a separator, it stands for any run of spaces and tabs.</summary>
    public const char Blanks = ' ';

    private const int MostLinesAhead = 100;

    private readonly Queue<string> _ahead = [];
    private readonly Queue<long> _lineNumbers = [];
    private long _charactersAhead;
    private long _line;
    private char _separator;
    private ReadOnlyMemory<char> _unread;

    public static SepReaderOptions Options(char separator) => new(new Sep(separator == Blanks ? '\t' : separator))
    {
        HasHeader = false,
        DisableColCountCheck = true,
        Unescape = true,
        Trim = SepTrim.All,
    };

    /// <summary>The trimmed cells of one line.</summary>
    public static string[] Split(string line, char separator)
    {
        using var reader = Options(separator).FromText(Tidy(line, separator));
        return reader.MoveNext() ? Array.ConvertAll(reader.Current[..].ToStringsArray(), cell => cell.Trim()) : [];
    }

    public static bool StartsWithNumber(string line) =>
        line.AsSpan().TrimStart(" \t,;\"+-\u2212.") is [>= '0' and <= '9', ..];

    /// <summary>The next lines, which stay unread.</summary>
    public string[] Preview()
    {
        while (_ahead.Count < MostLinesAhead && _charactersAhead < Limits.LineBytes && Decode() is { } line)
        {
            _ahead.Enqueue(line);
            _charactersAhead += line.Length;
        }

        return [.. _ahead];
    }

    public void StartAfter(int line, char separator)
    {
        _separator = separator;
        while (_line < line)
            NextLine();
    }

    /// <summary>The line of the oldest row that has been handed out and not yet asked about.</summary>
    public long TakeLineNumber() => _lineNumbers.Dequeue();

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        while (_unread.IsEmpty)
        {
            if (NextLine() is not { } line)
                return 0;
            if (HoldsNoRow(line))
                continue;
            _lineNumbers.Enqueue(_line);
            _unread = (Tidy(HasOpenQuote(line) ? JoinNote(line) : line, _separator) + "\n").AsMemory();
        }

        int length = Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..length].CopyTo(buffer);
        _unread = _unread[length..];
        return length;
    }

    private static bool HoldsNoRow(ReadOnlySpan<char> line) =>
        line.TrimStart(" \t\u00a0,;|\"\u001a") is [] or ['`', '`', '`', ..] ||
        (line.TrimStart() is ['#', .. var rest] && !NumberText.IsSpreadsheetError(rest));

    private static bool HasOpenQuote(string line) => line.AsSpan().Count('"') % 2 != 0;

    private static string Tidy(string line, char separator)
    {
        if (HasOpenQuote(line))
            line = line.Replace('"', '”');
        if (separator != Blanks)
            return line;

        var cells = new StringBuilder();
        bool quoted = false;
        foreach (char character in line.AsSpan().Trim())
        {
            quoted ^= character == '"';
            if (quoted || !char.IsWhiteSpace(character))
                cells.Append(character);
            else if (cells[^1] != '\t')
                cells.Append('\t');
        }

        return cells.ToString();
    }

    /// <summary>Joins the lines of a quoted note, if it closes soon and none of them could be a row.</summary>
    private string JoinNote(string line)
    {
        string[] following = Preview();
        int last = Array.FindIndex(following, next => HasOpenQuote(next) || StartsWithNumber(next));
        if (last < 0 || StartsWithNumber(following[last]))
            return line;
        for (int joined = 0; joined <= last; joined++)
            NextLine();
        return string.Join(' ', [line, .. following[..(last + 1)]]);
    }

    private string? NextLine()
    {
        _line++;
        if (!_ahead.TryDequeue(out string? line))
            return Decode();
        _charactersAhead -= line.Length;
        return line;
    }

    /// <summary>
    /// Text that is not UTF-8 is taken as Latin-1. That cannot mislead: numbers are the same in every code page,
    /// and a name has to match a parameter's.
    /// </summary>
    private string? Decode() =>
        source.TryRead(out var line) ? (Utf8.IsValid(line) ? Encoding.UTF8 : Encoding.Latin1).GetString(line) : null;
}
