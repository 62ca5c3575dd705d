using System.Runtime.InteropServices;
using System.Text;
using ParamMg.Files.NumPy;
using ParamMg.Files.Storage;
using ParamMg.Solvers;

namespace ParamMg.Files.Export;

/// <summary>
/// The rows of a long job, in PATH.partial until it is finished. The file's length says how many are done, so it
/// survives a kill at any moment. Its header is as long as that of .npy but starts otherwise: no reader takes it for
/// a result, and it becomes one without a copy.
/// </summary>
internal sealed class PartialRows : IDisposable
{
    private const int HeaderBytes = NpyHeader.WrittenBytes;
    private const int FingerprintBytes = 48;

    // The header ends with a tally of the bad rows and one of the unconverged rows.
    private const int FailuresAt = HeaderBytes - (4 * sizeof(long));

    private readonly string _path;
    private readonly FieldLayout _layout;
    private readonly OutputTarget _target;
    private readonly OutputStream _stream;
    private Tally _bad = new(0, -1);
    private Tally _unconverged = new(0, -1);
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

    /// <summary>How many of the rows belong to bad points, in this run and in earlier ones.</summary>
    public long Bad => _bad.Rows;

    /// <summary>How many of the rows missed the tolerance, in this run and in earlier ones.</summary>
    public long Unconverged => _unconverged.Rows;

    private static ReadOnlySpan<byte> Magic => "ParamMg unfinished rows 1\n"u8;

    private long RowBytes => (long)sizeof(double) * _layout.Length;

    public static string PathOf(string output) => OutputTarget.Find(output).PartialPath;

    /// <param name="path">The finished output.</param>
    /// <param name="layout">What a row holds.</param>
    /// <param name="fingerprint">Up to 48 ASCII characters that change whenever the inputs do.</param>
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

    public void Append(ReadOnlySpan<double> values, BatchStatus status = BatchStatus.Converged)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, _layout.Length);
        if (status == BatchStatus.BadPoint)
            RecordFailures(new Tally(Bad + 1, Count), _unconverged);
        else if (status == BatchStatus.NotConverged)
            RecordFailures(_bad, new Tally(Unconverged + 1, Count));
        _stream.Write(MemoryMarshal.AsBytes(values));
        _stream.Flush();
        Count++;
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
        RecordFailures(_bad, _unconverged);
    }

    private void Continue(byte[] expected)
    {
        var header = new byte[HeaderBytes];
        _stream.ReadExactly(header);
        if (!header.AsSpan(0, FailuresAt).SequenceEqual(expected.AsSpan(0, FailuresAt)))
            throw new InputException($"{_target.PartialPath}: {WhyItDiffers(header)}");

        Count = (_stream.Length - HeaderBytes) / RowBytes;
        var tallies = MemoryMarshal.Cast<byte, Tally>(header.AsSpan(FailuresAt));
        _stream.SetLength(HeaderBytes + (Count * RowBytes));
        RecordFailures(tallies[0].Within(Count), tallies[1].Within(Count));
    }

    private string WhyItDiffers(ReadOnlySpan<byte> header)
    {
        if (header.StartsWith(NpyHeader.Magic))
            return $"The job was stopped just after its last row. Rename this file to {_path}.";
        return header.StartsWith(Magic)
            ? "The problem, the points or the options have changed since these rows were computed. " +
                "Restore them, or start again without resuming."
            : "This is not an unfinished output of ParamMg. Delete it, or start again without resuming.";
    }

    private void RecordFailures(Tally bad, Tally unconverged)
    {
        (_bad, _unconverged) = (bad, unconverged);
        _stream.Position = FailuresAt;
        _stream.Write(MemoryMarshal.AsBytes<Tally>([bad, unconverged]));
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

    /// <summary>A number of rows, and the index of the last, which is counted before it is written.</summary>
    private readonly record struct Tally(long Rows, long Last)
    {
        public Tally Within(long written) => new(Rows - (Last >= written ? 1 : 0), -1);
    }
}
