using System.Text;

namespace ParamMg.Cli.Hosting;

/// <summary>Plain text in aligned columns, which reads the same on a terminal and in a log.</summary>
internal static class Columns
{
    /// <summary>A row's last cell may be of any length without widening its column.</summary>
    public static string Align(IReadOnlyList<string[]> rows, string indent = "")
    {
        var widths = new int[rows.Max(row => row.Length)];
        foreach (string[] row in rows)
        {
            for (int j = 0; j < row.Length - 1; j++)
                widths[j] = Math.Max(widths[j], row[j].Length);
        }

        var text = new StringBuilder();
        foreach (string[] row in rows)
        {
            text.Append(text.Length == 0 ? "" : "\n").Append(indent);
            for (int j = 0; j < row.Length; j++)
                text.Append(j < row.Length - 1 ? row[j].PadRight(widths[j] + 2) : row[j]);
        }

        return text.ToString();
    }
}
