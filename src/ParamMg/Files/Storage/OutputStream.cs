namespace ParamMg.Files.Storage;

/// <summary>An unfinished file. Its failures name the output that the user asked for, and not the stand-in.</summary>
internal sealed class OutputStream(FileStream file, string shownName) : Stream
{
    public FileStream File => file;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => true;

    public override long Length => file.Length;

    public override long Position
    {
        get => file.Position;
        set => Seek(value, SeekOrigin.Begin);
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            file.Write(buffer);
        }
        catch (Exception error) when (IsFailure(error))
        {
            throw Failure(shownName, error);
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer) => file.Read(buffer);

    public override int Read(byte[] buffer, int offset, int count) => file.Read(buffer, offset, count);

    public override long Seek(long offset, SeekOrigin origin)
    {
        Flush();
        return file.Seek(offset, origin);
    }

    public override void SetLength(long value) => Guard(() => file.SetLength(value));

    public override void Flush() => Guard(file.Flush);

    /// <summary>Runs a step of writing this output.</summary>
    public void Guard(Action step) => Guard(shownName, step);

    /// <summary>Runs a step of writing the output of this name.</summary>
    public static void Guard(string shownName, Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (IsFailure(error))
        {
            throw Failure(shownName, error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        try
        {
            file.Dispose();
        }
        catch (Exception error) when (IsFailure(error))
        {
            // A finished file has been flushed. This one is abandoned, and the first failure is on its way up.
        }

        base.Dispose(disposing);
    }

    // .NET reports a file that outgrows the limit on file size as an argument out of range.
    private static bool IsFailure(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    private static IOException Failure(string shownName, Exception error)
    {
        string cause = error is ArgumentOutOfRangeException ? "File too large" : error.Message.Split(" : '")[0];
        return new IOException(
            $"{shownName} could not be written: {cause.TrimEnd('.')}. Make room, or write elsewhere.", error);
    }
}
