using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using ParamMg.Files.NumPy;
using ParamMg.Files.Storage;

namespace ParamMg.Files.Export;

/// <summary>
/// The rows of a long job, in PATH.partial until it is finished. The file's length says how many are done, so it
/// survives a kill at any moment. Its header is as long as that of .npy but starts otherwise: no reader takes it for
/// a result, and it becomes one without a copy.
/// </summary>
internal sealed class PartialRows : IDisposable
{
    private const int HeaderBytes = NpyHeader.WrittenBytes;
    private const int FingerprintBytes = 64;

    // The header ends with the number of failed rows and the index of the last, which may not have been written yet.
    private const int FailuresAt = HeaderBytes - (2 * sizeof(long));

    private readonly string _path;
    private readonly FieldLayout _layout;
    private readonly OutputTarget _target;
    private readonly OutputStream _stream;
    private bool _nothingToKeep;

    private PartialRows(string path, FieldLayout layout)
    {
        (_path, _layout, _target) = (path, layout, OutputTarget.Find(path));
        try
        {
            _stream = _target.CreateFile(_target.PartialPath, FileMode.OpenOrCreate, FileShare.None);
        }
        catch (IOException error) when (File.Exists(_target.PartialPath))
        {
            throw new InputException(
                $"{_target.PartialPath}: Another run is writing this output. Wait for it, or write elsewhere.", error);
        }
    }

    public long Count { get; private set; }

    /// <summary>How many of the rows were appended as failed, in this run and in earlier ones.</summary>
    public long Failures { get; private set; }

    private static ReadOnlySpan<byte> Magic => "ParamMg unfinished rows 1\n"u8;

    private long RowBytes => (long)sizeof(double) * _layout.Length;

    /// <param name="path">The finished output.</param>
    /// <param name="layout">What a row holds.</param>
    /// <param name="fingerprint">Up to 64 ASCII characters that change whenever the inputs do.</param>
    /// <param name="resume">Whether to keep the whole rows of an earlier run.</param>
    /// <exception cref="InputException">The earlier run had other inputs, or is still going.</exception>
    public static PartialRows Open(string path, FieldLayout layout, string fingerprint, bool resume)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(fingerprint.Length, FingerprintBytes);
        ArgumentOutOfRangeException.ThrowIfZero(layout.Length);
        FieldWriter.Check(path, layout);
        var header = new byte[HeaderBytes];
        Magic.CopyTo(header);
        Encoding.ASCII.GetBytes($"{fingerprint}\n{layout.Length}\n", header.AsSpan(Magic.Length));

        var rows = new PartialRows(path, layout);
        try
        {
            if (resume && rows._stream.Length >= HeaderBytes)
                rows.Continue(header);
            else
                rows.Start(header);
            return rows;
        }
        catch
        {
            rows.Dispose();
            throw;
        }
    }

    public void Append(ReadOnlySpan<double> values, bool failed = false)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, _layout.Length);
        if (failed)
            RecordFailures(Failures + 1, Count);
        _stream.Write(MemoryMarshal.AsBytes(values));
        _stream.Flush();
        Count++;
        Failures += failed ? 1 : 0;
        _nothingToKeep = false;
    }

    /// <summary>Puts the finished output in place. The points are read only for a format that shows them.</summary>
    public void Commit(IEnumerable<double[]> points)
    {
        string ending = Path.GetExtension(_path).ToLowerInvariant();
        if (ending == ".npy")
        {
            Rename();
            return;
        }

        using var writer = FieldWriter.Create(_path, _layout);
        using var next = ending == ".mtx" ? null : points.GetEnumerator();
        double[] values = new double[_layout.Length], unused = new double[_layout.Parameters.Count];
        _stream.Position = HeaderBytes;
        for (long row = 0; row < Count; row++)
        {
            if (next?.MoveNext() == false)
                throw new InputException("The point file has lost rows since the job began. Restore it, and resume.");
            _stream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
            writer.Write(next?.Current ?? unused, values);
        }

        writer.Commit();
        _nothingToKeep = true;
    }

    /// <summary>Keeps the file if it holds rows that are in no finished output.</summary>
    public void Dispose()
    {
        _stream.Dispose();
        if (_nothingToKeep)
            File.Delete(_target.PartialPath);
        _nothingToKeep = false;
    }

    private void Start(byte[] header)
    {
        _nothingToKeep = true;
        _stream.SetLength(0);
        _stream.Write(header);
        RecordFailures(0, -1);
    }

    private void Continue(byte[] expected)
    {
        var header = new byte[HeaderBytes];
        _stream.ReadExactly(header);
        if (!header.AsSpan(0, FailuresAt).SequenceEqual(expected.AsSpan(0, FailuresAt)))
        {
            throw new InputException($"{_target.PartialPath}: " + (
                header.AsSpan().StartsWith(Magic) ? "The problem, the points or the options have changed since these rows were computed. Restore them, or start again without resuming."
                : header.AsSpan().StartsWith(NpyHeader.Magic) ? $"The job was stopped just after its last row. Rename this file to {_path}."
                : "This is not an unfinished output of ParamMg. Delete it, or start again without resuming."));
        }

        Count = (_stream.Length - HeaderBytes) / RowBytes;
        long lastFailed = BinaryPrimitives.ReadInt64LittleEndian(header.AsSpan(FailuresAt + sizeof(long)));
        Failures = BinaryPrimitives.ReadInt64LittleEndian(header.AsSpan(FailuresAt)) - (lastFailed >= Count ? 1 : 0);
        _stream.SetLength(HeaderBytes + (Count * RowBytes));
        RecordFailures(Failures, -1);
    }

    private void RecordFailures(long failures, long lastFailed)
    {
        _stream.Position = FailuresAt;
        _stream.Write(MemoryMarshal.AsBytes<long>([failures, lastFailed]));
        _stream.Position = HeaderBytes + (Count * RowBytes);
    }

    private void Rename()
    {
        // The slow part of finishing comes first, while a kill still leaves a file that can be resumed.
        _target.Settle(_stream);
        _stream.Position = 0;
        _stream.Write(NpyWriter.Header(_layout, Count));
        _target.Receive(_stream);
        _nothingToKeep = false;
    }
}
