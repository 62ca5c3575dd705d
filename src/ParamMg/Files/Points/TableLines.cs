using System.Text;
using System.Text.Unicode;
using nietras.SeparatedValues;
using ParamMg.Files.Text;

namespace ParamMg.Files.Points;

/// <summary>
/// The text of a table, tidied for Sep: without its header, empty rows and comments, and with each line one row,
/// so that a stray quote cannot swallow the rows after it.
/// </summary>
internal sealed class TableLines : TextReader
{
    /// <summary>As a separator, it stands for any run of spaces and tabs.</summary>
    public const char Blanks = ' ';

    private const int LinesInPreview = 100;

    private readonly LineReader _source;
    private readonly List<string> _preview = [];
    private readonly Queue<long> _lineNumbers = [];
    private long _line;
    private char _separator;
    private ReadOnlyMemory<char> _unread;

    public TableLines(LineReader source)
    {
        _source = source;
        for (long length = 0; _preview.Count < LinesInPreview && length < 4 * Limits.LineBytes && Decode() is { } line; length += line.Length)
            _preview.Add(line);
    }

    /// <summary>The first lines, in which to find the header and the decimal mark.</summary>
    public IReadOnlyList<string> Preview => _preview;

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

    public void StartAfter(int line, char separator) => (_line, _separator) = (line, separator);

    /// <summary>The line of the oldest row that has been handed out and not yet asked about.</summary>
    public long TakeLineNumber() => _lineNumbers.Dequeue();

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        while (_unread.IsEmpty)
        {
            string? line = _line < _preview.Count ? _preview[(int)_line] : Decode();
            if (line is null)
                return 0;
            _line++;
            if (HoldsNoRow(line))
                continue;
            _unread = (Tidy(line, _separator) + "\n").AsMemory();
            _lineNumbers.Enqueue(_line);
        }

        int length = Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..length].CopyTo(buffer);
        _unread = _unread[length..];
        return length;
    }

    // A spreadsheet's errors, such as #N/A, are bad cells and not comments.
    private static bool HoldsNoRow(ReadOnlySpan<char> line) =>
        line.TrimStart(" \t\u00a0,;|\"\u001a") is [] || line.TrimStart() is ['#'] or ['#', not ((>= 'A' and <= 'Z') or '#' or '¡' or '¿'), ..];

    private static string Tidy(string line, char separator)
    {
        if (line.AsSpan().Count('"') % 2 != 0)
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

    /// <summary>
    /// Text that is not UTF-8 is taken as Latin-1. That cannot mislead: numbers are the same in every code page,
    /// and a name has to match a parameter's.
    /// </summary>
    private string? Decode() =>
        _source.TryRead(out var line) ? (Utf8.IsValid(line) ? Encoding.UTF8 : Encoding.Latin1).GetString(line) : null;
}
