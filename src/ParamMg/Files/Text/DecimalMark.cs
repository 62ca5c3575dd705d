namespace ParamMg.Files.Text;

/// <summary>
/// Reads the numbers of a table that may have decimal points or decimal commas. Most numbers show which; one like
/// 1,234 does not, and is read only when the other numbers or the separator of the columns settle it.
/// </summary>
/// <param name="separator">What stands between the columns. Semicolons go with decimal commas.</param>
internal sealed class DecimalMark(char separator)
{
    private bool _sawPoint;
    private bool _sawComma;

    /// <summary>Learns from a cell without reading it.</summary>
    public void Observe(ReadOnlySpan<char> cell)
    {
        if (!MayGroupThousands(cell))
            _ = Read(cell, out _);
    }

    /// <summary>Returns null, or why the cell gives no number.</summary>
    public string? Read(ReadOnlySpan<char> cell, out double value)
    {
        char mark = cell.Contains(',') ? ',' : '.';
        if (!NumberText.TryParse(cell, mark, out value))
            return NumberText.Explain(cell);

        ref bool sawThis = ref mark == ',' ? ref _sawComma : ref _sawPoint;
        if (sawThis || !cell.Contains(mark))
            return null;
        if (!MayGroupThousands(cell))
        {
            sawThis = true;
            return null;
        }

        bool expected = (separator == ';') == (mark == ',');
        return expected && !_sawPoint && !_sawComma
            ? null
            : $"{Spelling.Quote(cell)} is ambiguous, since '{mark}' may mark decimals or thousands here. " +
                $"Write {cell}0 for decimals, or {cell[..^4]}{cell[^3..]} for thousands.";
    }

    private static bool MayGroupThousands(ReadOnlySpan<char> cell) =>
        cell.TrimStart("+-\u2212") is [>= '1' and <= '9', .., '.' or ',', _, _, _] digits && digits.Length <= 7 &&
        !digits[..^4].ContainsAnyExceptInRange('0', '9') && !digits[^3..].ContainsAnyExceptInRange('0', '9');
}
