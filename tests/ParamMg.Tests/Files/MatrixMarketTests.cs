using System.Globalization;
using System.Text;
using CsCheck;
using ParamMg.Files;
using ParamMg.Files.Text;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Files.FileAssert;

namespace ParamMg.Tests.Files;

public sealed class MatrixMarketTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("coordinate real general|2 2 3|1 1 1.5|2 1 -2|1 1 0.25", 1.75, 0, -2, 0)]
    [InlineData("COORDINATE Real SYMMETRIC||% note|  2\t2   2 ||1 1 1D+01|% note|2 1 -2.5d-1  ||", 10, -0.25, -0.25, 0)]
    [InlineData("coordinate real symmetric|2 2 1|1 2 3", 0, 3, 3, 0)]
    [InlineData("coordinate integer skew-symmetric|2 2 1|2 1 +3", 0, -3, 3, 0)]
    [InlineData("coordinate pattern symmetric|2 2 2|1 1|2 1", 1, 1, 1, 0)]
    [InlineData("coordinate real general|2 2 3|1.0e+00 2.0e+00 .5|2 2 5.|2 1 0.15-119", 0, 0.5, 0.15e-119, 5)]
    [InlineData("coordinate real general|2 2 0", 0, 0, 0, 0)]
    [InlineData("array real general|2 2|1|2|3|4", 1, 3, 2, 4)]
    [InlineData("array integer symmetric|2 2|1 2|3", 1, 2, 2, 3)]
    [InlineData("array real skew-symmetric|2 2|7", 0, -7, 7, 0)]
    public void EveryKindOfFileGivesItsMatrix(string lines, double a11, double a12, double a21, double a22)
    {
        double[] expected = [a11, a12, a21, a22];
        string text = Text(lines);
        Assert.Equal(expected, UnderForeignCulture(() => Read(text)));
        foreach (byte[] bytes in AsPeopleSaveIt(text).Append(Gzip(Encoding.UTF8.GetBytes(text))))
            Assert.Equal(expected, MatrixFile.ReadMatrix(_folder.Write("no-ending", bytes)).RowByRow());
    }

    [Theory]
    [InlineData("coordinate complex general|1 1 1|1 1 1 0", "line 1", "complex")]
    [InlineData("coordinate real symetric|1 1 0", "line 1", "Did you mean 'symmetric'?")]
    [InlineData("coordinate real", "line 1", "starts with a line like")]
    [InlineData("coordinate real general|2 2", "line 2", "rows, columns and entries")]
    [InlineData("coordinate real symmetric|2 3 0", "line 2", "cannot be symmetric")]
    [InlineData("coordinate real general|2 2 2|1 1 1|0 1 1", "line 4", "(0, 1)", "count from 1")]
    [InlineData("coordinate real general|2 2 1|1 3 1", "line 3", "outside the 2 x 2")]
    [InlineData("coordinate real general|2 2 1|1.5 1 1", "line 3", "not an entry")]
    [InlineData("coordinate real general|2 2 1|1 1 NaN", "line 3", "'NaN' is not a finite")]
    [InlineData("coordinate real general|2 2 1|1 1 1e999", "line 3", "not a finite")]
    [InlineData("coordinate real general|2 2 2|1 1 1e308|1 1 1e308", "(1, 1)", "finite")]
    [InlineData("coordinate real general|2 2 1|1 1 1,5", "line 3", "'1,5' is not a number")]
    [InlineData("coordinate real general|2 2 1|1 1 1.5e", "line 3", "not a number")]
    [InlineData("coordinate real general|2 2 1|1 1", "line 3", "no value")]
    [InlineData("coordinate real general|2 2 1|1 1 1 2", "line 3", "more numbers")]
    [InlineData("coordinate real general|2 2 2|1 1 1", "1 of 2 entries")]
    [InlineData("coordinate real general|2 2 1|1 1 1|2 2 1", "line 4", "more follow")]
    [InlineData("coordinate real symmetric|2 2 2|1 2 1|2 1 1", "(2, 1) and (1, 2)", "'general'")]
    [InlineData("array real general|2 1|1", "1 of 2 entries")]
    [InlineData("coordinate real general|9 9 1500000000|1 1 1", "more than the file can hold")]
    [InlineData("coordinate real general|9 9 99999999999999999999999|1 1 1", "more than the file can hold")]
    [InlineData("array real general|40000 40000|1", "more than the file can hold")]
    [InlineData("coordinate real general|3000000000 3000000000 1|1 1 1", "the limit is")]
    public void FaultsAreNamedWithTheirLine(string lines, params string[] parts) =>
        RefusesCheaply(() => Read(Text(lines)), ["a.mtx", .. parts]);

    [Fact]
    public void GzipThatIsCutShortOrChangedIsRefused()
    {
        byte[] whole = File.ReadAllBytes(Sample("coordinate.mtx.gz"));
        for (int length = 2; length < whole.Length - 1; length++)
            Refuses(() => MatrixFile.ReadMatrix(_folder.Write("a.gz", whole[..length])), "damaged");
        whole[^6] ^= 1;
        Refuses(() => MatrixFile.ReadMatrix(_folder.Write("a.gz", whole)), "damaged");
    }

    [Fact]
    public void JoinedGzipMembersAreOneFile()
    {
        byte[] text = File.ReadAllBytes(Sample("coordinate.mtx"));
        string path = _folder.Write("a.gz", [.. Gzip(text[..70]), .. Gzip(text[70..])]);
        Assert.Equal(SampleMatrix, MatrixFile.ReadMatrix(path).RowByRow());
    }

    [Fact]
    public void LinesAreCountedAcrossBuffers()
    {
        // Lines of five bytes put the end of a buffer between CR and LF sooner or later.
        string text = Text("array real general|100001 1|") + string.Concat(Enumerable.Repeat("0.5\r\n", 100_000));
        Assert.Equal(50_001, MatrixFile.ReadVector(_folder.Write("a.mtx", text + "1")).Sum());
        Refuses(() => Read(text + "x"), "line 100003:");
    }

    [Fact]
    public void NumbersAreRoundedAsTheRuntimeRoundsThem() =>
        Gen.Select(Gen.Long, Gen.OneOf("R", "E3", "E16", "E18", "E24", "E45", "F9")).Sample(
            (bits, format) =>
            {
                string text = BitConverter.Int64BitsToDouble(bits).ToString(format, CultureInfo.InvariantCulture);
                double expected = double.Parse(text, CultureInfo.InvariantCulture);
                bool parsed = NumberText.TryParse(Encoding.ASCII.GetBytes(text), out double value);
                return parsed == double.IsFinite(expected) && (!parsed || value == expected);
            },
            seed: "000000000000",
            iter: 50_000,
            threads: 1);

    private static string Text(string lines) => "%%MatrixMarket matrix " + lines.Replace('|', '\n');

    private double[] Read(string text) => MatrixFile.ReadMatrix(_folder.Write("a.mtx", text)).RowByRow();
}
