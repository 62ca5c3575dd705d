using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using ParamMg.Files.NumPy;
using ParamMg.Sparse;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Files;

/// <summary>What the tests of all file formats share.</summary>
internal static class FileAssert
{
    /// <summary>The matrix in every array sample, row by row.</summary>
    public static readonly double[] SampleMatrix = [4, -1, 0, 0, -2, 5, 0, 0.5, 0, 0, 6, -3, 0, 0.25, 0, 7];

    public static string Sample(string name) => Checkout.PathOf("tests/ParamMg.Tests/Files/Samples/") + name;

    /// <summary>The first block of code in a language on a page of the manual.</summary>
    public static string InManual(string page, string language) =>
        File.ReadAllText(Checkout.PathOf($"docs/{page}.md")).Split($"```{language}\n")[1].Split("```")[0];

    public static double[] RowByRow(this SparseMatrix matrix) =>
        [.. Enumerable.Range(0, matrix.Rows)
            .SelectMany(_ => Enumerable.Range(0, matrix.Columns), (i, j) => matrix[i, j])];

    /// <summary>Asserts that the input is refused with a message that has all the given parts.</summary>
    public static void Refuses(Func<object> read, params string[] parts)
    {
        string message = Assert.Throws<InputException>(read).Message;
        Assert.True(parts.All(message.Contains), $"Not all of {string.Join(" | ", parts)} are in: {message}");
    }

    /// <summary>Asserts that the input is refused, with next to nothing allocated.</summary>
    public static void RefusesCheaply(Func<object> read, params string[] parts)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Refuses(read, parts);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2_000_000);
    }

    /// <summary>The text as editors, shells and spreadsheets on various systems save it.</summary>
    public static IEnumerable<byte[]> AsPeopleSaveIt(string text) =>
        from lineEnd in (string[])["\n", "\r\n", "\r"]
        from encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32]
        from marked in (bool[])[true, false]
        where marked || encoding != Encoding.UTF32
        select (byte[])[.. marked ? encoding.Preamble : [], .. encoding.GetBytes(text.ReplaceLineEndings(lineEnd))];

    /// <summary>Runs the work under a culture with decimal commas and its own minus sign.</summary>
    public static T UnderForeignCulture<T>(Func<T> work)
    {
        var foreign = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        var numbers = foreign.NumberFormat;
        (numbers.NumberDecimalSeparator, numbers.NumberGroupSeparator, numbers.NegativeSign) = (",", ".", "~");
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = foreign;
        try
        {
            return work();
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    public static byte[] Npy64(double[] values, bool fortranOrder, params long[] shape) =>
        [.. NpyHeader.Format("<f8", fortranOrder, shape), .. MemoryMarshal.AsBytes(values.AsSpan())];

    public static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(bytes);
        return packed.ToArray();
    }

    /// <summary>The archive with valid checksums after a change to each member. Null removes a member.</summary>
    public static byte[] Repack(byte[] archive, Func<string, byte[], byte[]> change)
    {
        var packed = new MemoryStream();
        using (ZipArchive from = new(new MemoryStream(archive)), to = new(packed, ZipArchiveMode.Create))
        {
            foreach (var entry in from.Entries)
            {
                var bytes = new byte[entry.Length];
                using var source = entry.Open();
                source.ReadExactly(bytes);
                if (change(entry.FullName[..^4], bytes) is not { } changed)
                    continue;
                using var member = to.CreateEntry(entry.FullName, CompressionLevel.NoCompression).Open();
                member.Write(changed);
            }
        }

        return packed.ToArray();
    }
}
