using ParamMg.Files.Text;
using static System.FormattableString;

namespace ParamMg.Files.Toml;

/// <summary>A value in a TOML file that knows its place, so that every complaint about it can give that.</summary>
/// <param name="file">The file's name, for messages.</param>
/// <param name="line">The line, counted from 1; or 0 for an option that a program sets by name.</param>
/// <param name="key">The key as written. The items of an array have the array's.</param>
/// <param name="content">A string, double, long, bool, table or list of values; null for a date.</param>
internal sealed class TomlValue(string file, int line, string key, object? content)
{
    public int Line => line;

    public string Key => key;

    public object? Content => content;

    public bool IsNumber => content is double or long;

    private string Place =>
        line == 0 ? $"Option {Spelling.Quote(key)}" : $"{file}, line {line}, key {Spelling.Quote(key)}";

    public InputException Error(string message) => new($"{Place}: {message}");

    /// <summary>Runs work that depends on this value, and gives its errors this place.</summary>
    public T Locate<T>(Func<T> work) => Storage.Place.Of(Place, work);

    public string Text(string expected = "text in quotes") => content switch
    {
        string text when text.Contains(TomlDocument.Undecodable, StringComparison.Ordinal) =>
            throw Error("The text has characters in an unknown encoding. Save the file as UTF-8."),
        string text => text.Trim(),
        _ => throw Mismatch(expected),
    };

    /// <summary>Text that is only shown, so that characters in an unknown encoding do no harm.</summary>
    public string? Label() => content is string text
        ? text.Replace(TomlDocument.Undecodable, '\ufffd').Trim()
        : IsNumber ? Invariant($"{content}") : null;

    /// <summary>One of the given words, in any letter case and with either - or _.</summary>
    public T Choice<T>(params (string Word, T Value)[] choices)
    {
        string[] words = Array.ConvertAll(choices, choice => choice.Word);
        string word = Text($"one of {Spelling.List(words)}");
        int found = Array.IndexOf(words, TomlTable.Canonical(word));
        return found >= 0
            ? choices[found].Value
            : throw Error($"{Spelling.Quote(word)} is not known here. {Spelling.Suggest(word, words, "Use one of")}");
    }

    public double Number() => content switch
    {
        long whole => whole,
        double real when double.IsFinite(real) => real,
        _ => throw Mismatch("a finite number"),
    };

    public int Whole() => IsNumber && double.IsInteger(Number()) && Math.Abs(Number()) <= int.MaxValue
        ? (int)Number()
        : throw Mismatch($"a whole number up to {int.MaxValue}");

    public IReadOnlyList<TomlValue> Items(string expected) => content as List<TomlValue> ?? throw Mismatch(expected);

    /// <summary>The items of an array, or the value itself if it is a lone number.</summary>
    public IReadOnlyList<TomlValue> Several(string expected) => IsNumber ? [this] : Items(expected);

    public double[] Numbers() => [.. Several("numbers in brackets, such as [0, 0.5, 1]").Select(item => item.Number())];

    public (double Lower, double Upper) Interval() => Items("an interval, such as [0, 1]") switch
    {
        [var lower, var upper] => (lower.End(), upper.End()),
        var items => throw Error(
            $"An interval has two ends, but this has {items.Count}. Write it like [0.5, 2], with decimal points."),
    };

    /// <summary>An interval for each axis. With one axis, the outer brackets may be left out.</summary>
    public (double Lower, double Upper)[] Intervals() =>
        Items("an interval for each axis, such as [[0, 1], [0, 2]]") is var items && items is [{ IsNumber: true }, ..]
            ? [Interval()]
            : [.. items.Select(item => item.Interval())];

    public TomlTable Table(string expected) => content as TomlTable ?? throw Mismatch(expected);

    /// <summary>The tables of [[key]], or the one table of [key].</summary>
    public IEnumerable<TomlTable> Tables() => content is TomlTable table
        ? [table]
        : Items($"tables headed [[{key}]]").Select(item => item.Table($"tables headed [[{key}]]"));

    /// <summary>A box may reach to infinity. What may not is refused where it is built.</summary>
    private double End() => content is double real && double.IsInfinity(real) ? real : Number();

    private InputException Mismatch(string expected)
    {
        string found = content switch
        {
            string text => $"the text {Spelling.Quote(text)}",
            double or long => Invariant($"the number {content}"),
            bool => "true or false",
            TomlTable => "a table",
            List<TomlValue> => "an array",
            _ => "a date or time",
        };
        bool quotedNumber = content is string number && NumberText.TryParse(number.Trim(), out _);
        return Error($"This is {found}. Give {expected}{(quotedNumber ? ", without quotes" : "")}.");
    }
}
