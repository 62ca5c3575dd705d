using System.Runtime.InteropServices;

namespace ParamMg.Cli.Hosting;

/// <summary>
/// Standard output or error on Unix. The runtime's console streams send escape codes to a terminal, which is what
/// mpirun puts in place of standard output, and they carry on in silence when the reader of a pipe has gone.
/// </summary>
internal sealed partial class DescriptorStream(int descriptor, string name) : Stream
{
    private const int InterruptedCall = 4;
    private const int BrokenPipe = 32;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    private static int WouldBlock => OperatingSystem.IsLinux() ? 11 : 35;

    public static Stream Output() =>
        OperatingSystem.IsWindows() ? Console.OpenStandardOutput() : new DescriptorStream(1, "standard output");

    public static Stream Error() =>
        OperatingSystem.IsWindows() ? Console.OpenStandardError() : new DescriptorStream(2, "standard error");

    public static bool IsBrokenPipe(Exception failure) => failure is IOException { HResult: BrokenPipe };

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint written = Write(descriptor, buffer, buffer.Length);
            int error = written < 0 ? Marshal.GetLastPInvokeError() : 0;
            if (error == 0)
                buffer = buffer[(int)written..];
            else if (error == WouldBlock)
                Thread.Sleep(1);
            else if (error != InterruptedCall)
                throw new IOException($"Cannot write to {name}: {Marshal.GetPInvokeErrorMessage(error)}.", error);
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint Write(int descriptor, ReadOnlySpan<byte> bytes, nint count);
}
