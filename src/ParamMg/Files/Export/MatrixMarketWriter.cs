namespace ParamMg.Files.Export;

/// <summary>A dense array with one column for each point, since the format runs down the columns.</summary>
internal sealed class MatrixMarketWriter(Stream stream, FieldLayout layout) : FieldWriter(stream, layout)
{
    private const int SizeRoom = 32;

    private long _sizePosition;

    protected override void Begin()
    {
        string content = Layout.Name ?? (Layout.Outputs is null
            ? "One column for each parameter point, one row for each unknown"
            : $"One column for each parameter point, with the rows {string.Join(", ", Layout.Outputs)}");
        WriteText($"%%MatrixMarket matrix array real general\n% {content.ReplaceLineEndings(" ")}");
        _sizePosition = Stream.Position;
        WriteSize();
    }

    protected override void WriteRow(ReadOnlySpan<double> point, ReadOnlySpan<double> values) =>
        WriteNumbers(values, '\n', '\n');

    protected override void End()
    {
        Stream.Position = _sizePosition;
        WriteSize();
    }

    // The padding that leaves room for the final size goes at the end of the comment, where no reader minds it.
    private void WriteSize() => WriteText($"\n{Layout.Length} {Rows}\n".PadLeft(SizeRoom));
}
