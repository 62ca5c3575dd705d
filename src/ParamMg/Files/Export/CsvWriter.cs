namespace ParamMg.Files.Export;

/// <summary>A header, then the parameters and values of each point. A single field is one column.</summary>
internal sealed class CsvWriter(Stream stream, FieldLayout layout) : FieldWriter(stream, layout)
{
    protected override void Begin()
    {
        var names = Layout.IsSingle
            ? [Layout.Name ?? "u"]
            : Layout.Parameters.Concat(Layout.Outputs ?? Enumerable.Range(0, Layout.Length).Select(i => $"u[{i}]"));
        string separator = "";
        foreach (string name in names)
        {
            WriteText(separator + Cell(name));
            separator = ",";
        }

        WriteText("\n");
    }

    protected override void WriteRow(ReadOnlySpan<double> point, ReadOnlySpan<double> values)
    {
        if (!Layout.IsSingle)
            WriteNumbers(point, ',', values.IsEmpty ? '\n' : ',');
        WriteNumbers(values, Layout.IsSingle ? '\n' : ',', '\n');
    }

    /// <summary>
    /// An apostrophe makes a spreadsheet take what follows as text. One that splits at semicolons or tabs starts a
    /// cell after those too, whatever the quotes say.
    /// </summary>
    private static string Cell(string name)
    {
        var text = new System.Text.StringBuilder();
        for (int i = 0; i < name.Length; i++)
        {
            bool startsCell = i == 0 || name[i - 1] is ';' or '\t' or '\r' or '\n';
            if (startsCell && StartsFormula(name.AsSpan(i)))
                text.Append('\'');
            text.Append(name[i]);
        }

        bool needsQuotes = name.Any(character => character is ',' or ';' or '"' || char.IsControl(character));
        return needsQuotes ? $"\"{text.Replace("\"", "\"\"")}\"" : text.ToString();
    }

    private static bool StartsFormula(ReadOnlySpan<char> text) =>
        text.TrimStart(" \t\r\n\"") is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..];
}
