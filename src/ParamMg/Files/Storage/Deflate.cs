using System.IO.Compression;

namespace ParamMg.Files.Storage;

/// <summary>What the readers of gzip, ZIP and MAT files need to know about their common compression.</summary>
internal static class Deflate
{
    // Two bits can stand for a run of 258 bytes, and no code is shorter.
    private const int LargestRatio = 1032;

    /// <summary>No packed data of this length unpacks to more, so a header that claims more is wrong.</summary>
    public static long MostBytesFrom(long packedBytes) =>
        packedBytes >= Limits.FileBytes / LargestRatio ? Limits.FileBytes : packedBytes * LargestRatio;

    /// <summary>Unpacks gzip data. Unlike a plain GZipStream, it throws if the data are cut short.</summary>
    public static Stream Gunzip(Stream packed) => new GZipStream(new Terminated(packed), CompressionMode.Decompress);

    /// <summary>Adds a byte that starts no gzip member. Only an unfinished member makes the inflater go on.</summary>
    private sealed class Terminated(Stream packed) : ForwardStream
    {
        private bool _ended;

        public override int Read(Span<byte> buffer)
        {
            int read = packed.Read(buffer);
            if (read > 0 || buffer.IsEmpty)
                return read;
            if (_ended)
                throw new EndOfStreamException();
            (_ended, buffer[0]) = (true, 0);
            return 1;
        }

        protected override void Dispose(bool disposing)
        {
            packed.Dispose();
            base.Dispose(disposing);
        }
    }
}
