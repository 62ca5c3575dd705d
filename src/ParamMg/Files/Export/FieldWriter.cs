using System.Globalization;
using System.Text;
using ParamMg.Files.Storage;

namespace ParamMg.Files.Export;

/// <summary>Streams rows to a file whose ending picks the format. The file appears on <see cref="Commit"/>.</summary>
internal abstract class FieldWriter(Stream stream, FieldLayout layout) : IDisposable
{
    private AtomicFile? _file;

    protected Stream Stream => stream;

    protected FieldLayout Layout => layout;

    /// <summary>The number of rows written so far.</summary>
    protected long Rows { get; private set; }

    /// <exception cref="InputException">The format does not suit the layout, or the path cannot be written.</exception>
    public static FieldWriter Create(string path, FieldLayout layout) => CreateWith(path, Choose(path, layout));

    /// <summary>Throws now what <see cref="Create"/> would throw after a long computation.</summary>
    public static void Check(string path, FieldLayout layout) => Create(path, layout).Dispose();

    /// <summary>CSV on a stream that need not seek, and that stays open.</summary>
    public static FieldWriter CreateCsv(Stream stream, FieldLayout layout) =>
        new CsvWriter(new BufferedStream(stream, 1 << 16), layout);

    public void Write(ReadOnlySpan<double> point, ReadOnlySpan<double> values)
    {
        bool expected = layout.IsSingle ? Rows == 0 : point.Length == layout.Parameters.Count;
        if (!expected || values.Length != layout.Length)
            throw new ArgumentException("The row does not fit the layout of the file.", nameof(values));
        if (Rows == 0)
            Begin();
        WriteRow(point, values);
        Rows++;
    }

    public void Commit()
    {
        if (Rows == 0)
            Begin();
        End();
        stream.Flush();
        _file?.Commit();
    }

    public void Dispose() => _file?.Dispose();

    protected static FieldWriter CreateWith(string path, Func<Stream, FieldWriter> create)
    {
        var file = AtomicFile.Create(path);
        var writer = create(file.Stream);
        writer._file = file;
        return writer;
    }

    protected abstract void Begin();

    protected abstract void WriteRow(ReadOnlySpan<double> point, ReadOnlySpan<double> values);

    protected virtual void End()
    {
    }

    /// <summary>Writes one row to a file of its own, which appears together with this one.</summary>
    protected void WriteCompanion(string path, FieldLayout own, double[] point, double[] values) =>
        _file!.AddCompanion(path, companion =>
        {
            using var writer = Choose(path, own)(companion);
            writer.Write(point, values);
            writer.Commit();
        });

    protected void WriteText(string text) => stream.Write(Encoding.UTF8.GetBytes(text));

    /// <summary>Writes the shortest text that reads back as each number, with one character after each.</summary>
    protected void WriteNumbers(ReadOnlySpan<double> numbers, char between, char last)
    {
        Span<byte> text = stackalloc byte[32];
        for (int i = 0; i < numbers.Length; i++)
        {
            numbers[i].TryFormat(text, out int length, provider: CultureInfo.InvariantCulture);
            text[length] = (byte)(i < numbers.Length - 1 ? between : last);
            stream.Write(text[..(length + 1)]);
        }
    }

    private static Func<Stream, FieldWriter> Choose(string path, FieldLayout layout)
    {
        string own = layout.Outputs is not null ? ""
            : layout.Grid is not null ? ".vti, "
            : layout.Scene.Mesh is not null ? ".vtu, " : "";
        InputException Unsuitable(string cause) => new($"{path}: {cause}. Use {own}.npy, .csv or .mtx.");
        return Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".npy" => stream => new NpyWriter(stream, layout),
            ".csv" => stream => new CsvWriter(stream, layout),
            ".mtx" => stream => new MatrixMarketWriter(stream, layout),
            ".vti" or ".vtu" or ".pvd" when layout.Outputs is not null =>
                throw Unsuitable("A file of VTK holds fields, and not outputs"),
            ".vti" when layout.Grid is { } grid => stream => new VtiWriter(stream, layout, grid),
            ".vti" => throw Unsuitable("A .vti file holds fields on a grid, but this problem has no grid"),
            ".vtu" when layout.Scene.Mesh is { } mesh => stream => new VtuWriter(stream, layout, mesh),
            ".vtu" => throw Unsuitable("A .vtu file holds fields on a mesh, but this problem has no coordinates"),
            ".pvd" when own.Length > 0 => stream => new SeriesWriter(stream, layout, path, own[..4]),
            ".pvd" =>
                throw Unsuitable("A series holds fields in space, but this problem has no grid and no coordinates"),
            _ => throw new InputException(
                $"{path}: The ending picks the format, and this one is unknown. Use .npy, .csv or .mtx; " +
                ".vti on a grid, .vtu on a mesh, .pvd for a series of those, or .png for a picture of one field."),
        };
    }
}
