using System.Text;
using ParamMg.Files.Storage;
using ParamMg.Files.Text;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace ParamMg.Files.Toml;

/// <summary>Turns a TOML file in any Unicode encoding into tables whose values know their lines.</summary>
internal sealed class TomlDocument
{
    private const int DeepestNesting = 16;

    private readonly string _path;
    private readonly List<string> _lines;

    private TomlDocument(string path, List<string> lines) => (_path, _lines) = (path, lines);

    public static TomlTable Read(string path) => Place.Of(path, () => new TomlDocument(path, ReadLines(path)).Parse());

    private static List<string> ReadLines(string path)
    {
        using var file = InputFile.Open(path);
        var reader = new LineReader(file, file.Start, path, Limits.ProblemFileBytes);
        var lines = new List<string>();
        for (long bytes = 0; reader.TryRead(out var line);)
        {
            if ((bytes += line.Length + 1) > Limits.ProblemFileBytes)
            {
                throw new InputException(
                    $"A problem file may have {Limits.ProblemFileBytes / 1_000_000} MB, and this one has more. " +
                    "Check that it is the right file, and put long lists of values in files of their own.");
            }

            lines.Add(Encoding.UTF8.GetString(line).TrimEnd('\u001a'));
        }

        return lines;
    }

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;

    private static string NameOf(BareKeyOrStringValueSyntax? key) =>
        (key is BareKeySyntax bare ? bare.Key?.Text : (key as StringValueSyntax)?.Value) ?? "";

    private TomlTable Parse()
    {
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.ParseStrict(
                string.Join('\n', _lines) + "\n", new TomlSerializerOptions { MaxDepth = DeepestNesting }, _path);
        }
        catch (TomlException error)
        {
            var first = error.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error);
            int line = Math.Clamp(first is null ? error.Line ?? 1 : first.Span.Start.Line + 1, 1, Math.Max(_lines.Count, 1));
            string advice = TomlMistakes.Explain(line <= _lines.Count ? _lines[line - 1] : "", first?.Message ?? error.Message);
            throw new InputException($"{_path}, line {line}: {advice}", error);
        }

        var root = new TomlTable(_path, 0, "a problem file");
        AddAll(root, document.KeyValues);
        foreach (var section in document.Tables)
        {
            var (parent, key) = Descend(root, section.Name!);
            AddAll(Open(parent, key, LineOf(section.Name!), section is TableArraySyntax), section.Items);
        }

        return root;
    }

    private void AddAll(TomlTable table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (var pair in pairs)
        {
            var (parent, key) = Descend(table, pair.Key!);
            parent.Add(Convert(key, LineOf(pair.Key!), pair.Value!));
        }
    }

    /// <summary>Follows a dotted key to the table that holds its last part.</summary>
    private (TomlTable Parent, string Key) Descend(TomlTable table, KeySyntax dotted)
    {
        string key = NameOf(dotted.Key);
        foreach (var part in dotted.DotKeys)
        {
            table = table[TomlTable.Canonical(key)]?.Content is List<TomlValue> and [.., { Content: TomlTable last }]
                ? last
                : Open(table, key, LineOf(dotted), repeated: false);
            key = NameOf(part.Key);
        }

        return (table, key);
    }

    private TomlTable Open(TomlTable parent, string key, int line, bool repeated)
    {
        object? existing = parent[TomlTable.Canonical(key)]?.Content;
        if (existing is TomlTable open && !repeated)
            return open;

        var table = new TomlTable(_path, line, Heading(key, repeated ? 2 : 1));
        var value = new TomlValue(_path, line, key, table);
        if (repeated && existing is List<TomlValue> earlier)
            earlier.Add(value);
        else
            parent.Add(repeated ? new TomlValue(_path, line, key, new List<TomlValue> { value }) : value);
        return table;
    }

    private static string Heading(string key, int brackets) =>
        new string('[', brackets) + Spelling.Quote(key)[1..^1] + new string(']', brackets);

    private TomlValue Convert(string key, int line, ValueSyntax syntax)
    {
        if (syntax is InlineTableSyntax inline)
        {
            var table = new TomlTable(_path, line, Spelling.Quote(key));
            AddAll(table, inline.Items.Select(item => item.KeyValue!));
            return new TomlValue(_path, line, key, table);
        }

        return new TomlValue(_path, line, key, syntax switch
        {
            StringValueSyntax text => text.Value ?? "",
            IntegerValueSyntax whole => whole.Value,
            FloatValueSyntax real => real.Value,
            BooleanValueSyntax truth => truth.Value,
            ArraySyntax array => array.Items.Select(item => Convert(key, LineOf(item.Value!), item.Value!)).ToList(),
            _ => null,
        });
    }
}
