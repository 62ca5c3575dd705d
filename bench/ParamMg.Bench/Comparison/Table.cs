namespace ParamMg.Bench.Comparison;

/// <summary>Prints Markdown tables a row at a time, so that a long run shows its progress.</summary>
internal static class Table
{
    public static void Start(string title, params string[] columns)
    {
        Console.WriteLine($"\n{title}\n");
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    /// <summary>Three digits, or all of them before the decimal point.</summary>
    public static string Figure(double value) => value >= 100 ? $"{value:#,0}" : $"{value:G3}";

    public static string Time(double seconds) => seconds < 1 ? $"{Figure(1000 * seconds)} ms" : $"{Figure(seconds)} s";
}
