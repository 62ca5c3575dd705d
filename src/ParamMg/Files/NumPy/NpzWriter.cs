using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using ParamMg.Dense;
using ParamMg.Files.Storage;

namespace ParamMg.Files.NumPy;

/// <summary>Writes a .npz file atomically. Arrays go from their own memory to the file, uncompressed.</summary>
internal sealed class NpzWriter
{
    // The checksum pulls a block into the cache, from where the system copies it.
    private const int DoublesInBlock = 1 << 15;

    // A fixed date makes equal content give equal files.
    private static readonly DateTimeOffset Date = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly ZipArchive _archive;
    private readonly CancellationToken _cancellation;

    private NpzWriter(ZipArchive archive, CancellationToken cancellation) =>
        (_archive, _cancellation) = (archive, cancellation);

    public static void Write(string path, Action<NpzWriter> addArrays, CancellationToken cancellation)
    {
        using var file = AtomicFile.Create(path);

        // Disposing of the archive writes its table of contents, which must not happen after a failure.
        var archive = new ZipArchive(file.Stream, ZipArchiveMode.Create, leaveOpen: true);
        addArrays(new NpzWriter(archive, cancellation));
        archive.Dispose();
        file.Commit();
    }

    /// <summary>Adds a matrix as an array in Fortran order, whose shape may split its rows into several axes.</summary>
    public void Add(string name, Matrix matrix, params ReadOnlySpan<long> shape)
    {
        var entry = Begin(name, "<f8", fortranOrder: true, shape);
        if (matrix.IsContiguous)
            WriteBlocks(entry, matrix.Span);
        for (int column = 0; column < matrix.Columns && !matrix.IsContiguous; column++)
            WriteBlocks(entry, matrix.Column(column));
        entry.Dispose();
    }

    public void Add(string name, ReadOnlySpan<double> values, params ReadOnlySpan<long> shape)
    {
        var entry = Begin(name, "<f8", fortranOrder: false, shape);
        WriteBlocks(entry, values);
        entry.Dispose();
    }

    public void Add(string name, ReadOnlySpan<int> values, params ReadOnlySpan<long> shape) =>
        AddBytes(name, "<i4", MemoryMarshal.AsBytes(values), shape);

    public void Add(string name, double value) => Add(name, [value], []);

    public void Add(string name, int value) => Add(name, [value], []);

    public void Add(string name, bool value) => AddBytes(name, "|b1", [value ? (byte)1 : (byte)0], []);

    public void Add(string name, string text) => AddTexts(name, [text], []);

    public void Add(string name, IReadOnlyList<string> texts) => AddTexts(name, texts, [texts.Count]);

    private void AddTexts(string name, IReadOnlyList<string> texts, ReadOnlySpan<long> shape)
    {
        int width = 4;
        foreach (string text in texts)
            width = Math.Max(width, Encoding.UTF32.GetByteCount(text));
        var bytes = new byte[checked(width * texts.Count)];
        for (int i = 0; i < texts.Count; i++)
            Encoding.UTF32.GetBytes(texts[i], bytes.AsSpan(i * width));
        AddBytes(name, $"<U{width / 4}", bytes, shape);
    }

    private void AddBytes(string name, string type, ReadOnlySpan<byte> bytes, ReadOnlySpan<long> shape)
    {
        var entry = Begin(name, type, fortranOrder: false, shape);
        entry.Write(bytes);
        entry.Dispose();
    }

    private Stream Begin(string name, string type, bool fortranOrder, ReadOnlySpan<long> shape)
    {
        var entry = _archive.CreateEntry(name + ".npy", CompressionLevel.NoCompression);
        entry.LastWriteTime = Date;
        var stream = entry.Open();
        stream.Write(NpyHeader.Format(type, fortranOrder, shape));
        return stream;
    }

    private void WriteBlocks(Stream entry, ReadOnlySpan<double> values)
    {
        while (!values.IsEmpty)
        {
            _cancellation.ThrowIfCancellationRequested();
            var block = values[..Math.Min(values.Length, DoublesInBlock)];
            entry.Write(MemoryMarshal.AsBytes(block));
            values = values[block.Length..];
        }
    }
}
