using System.Text;
using ParamMg.Files;
using ParamMg.Problems;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Files.FileAssert;

namespace ParamMg.Tests.Files;

public sealed class PointFileTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    public static PointRow[] Read(string path, params string[] names)
    {
        using var file = PointFile.Open(path, [.. names.Select(name => Parameter.FromValues(name, [0]))]);
        return [.. file.ReadRows()];
    }

    [Theory]
    [InlineData("p1,größe\n0.5,-2\n1e-3,1.25\n")]
    [InlineData("größe,p1\n-2,.5\n1.25,1D-3")]
    [InlineData("\n  P1 , GRÖßE ,\n\n 0.5 ,\u00a0\u22122,\n,,\n  \n0.001,+1.25,\n\n")]
    [InlineData("Runs of p1 and größe\n2031-05-04,,\n\n\"p1\",\"größe\"\n\"0.5\",\"-2\"\n# comment\n0.001,1.25\n")]
    [InlineData("sep=;\np1;größe\n0,5;-2\n1,0E-03;1,250\n")]
    [InlineData("p1;größe\n0.5;-2\n0.001;1.250\n")]
    [InlineData("p1,größe\n\"0,5\",-2\n\"0,001\",\"1,250\"\n")]
    [InlineData("p1\tgröße\n0,5\t-2\n0,001\t1,25\n")]
    [InlineData("# p1 größe\n 5.0e-01  -2\n1.0e-03\t1.25\n")]
    [InlineData("# p1,größe\n0.5,-2\n0.001,1.25\n")]
    [InlineData(",p1,note,größe\n0,0.5,\"a, b\",-2\n1,0.001,5\" pipe,1.25\n")]
    [InlineData("p1,größe,note\n0.5,-2,\"two\nlines\"\n0.001,1.25,\n")]
    [InlineData("p1,gro\u0308ße\n0.5,-2\n0.001,1.25\n")]
    [InlineData("```csv\np1,GRÖSSE\n0.5,-2\n0.001,1.25\n```\n")]
    public void FilesAsPeopleSaveThemGiveTheCleanPoints(string text) => Assert.All(AsPeopleSaveIt(text), bytes =>
    {
        var rows = UnderForeignCulture(() => Read(_folder.Write("p.csv", bytes), "p1", "größe"));
        Assert.All(rows, row => Assert.Null(row.Error));
        Assert.Equal([[0.5, -2], [0.001, 1.25]], rows.Select(row => row.Values));
    });

    [Fact]
    public void LegacyCodePagesAndGzipAreRead()
    {
        byte[] bytes = Encoding.Latin1.GetBytes("größe\n0,5\n");
        Assert.Equal([0.5], Read(_folder.Write("p.csv", bytes), "größe")[0].Values);
        Assert.Equal([0.5], Read(_folder.Write("p.csv.gz", Gzip(bytes)), "größe")[0].Values);
        Refuses(() => Read(_folder["p.csv"], "κ"), "UTF-8");
    }

    [Theory]
    [InlineData("1,abc", "column 'b'", "'abc' is not a number")]
    [InlineData("nan,1", "column 'a'", "not a finite")]
    [InlineData("#N/A,1", "column 'a'", "not a number")]
    [InlineData("1,", "column 'b'", "empty")]
    [InlineData("1", "1 cells", "has 2")]
    [InlineData("0,5,0,25", "4 cells", "semicolons")]
    [InlineData("1,\"2", "column 'b'", "not a number")]
    [InlineData("1,\"two", "column 'b'", "not a number")]
    [InlineData("1\"2,3\"", "cell")]
    [InlineData("1,\"1,234\"", "ambiguous", "1,2340", "1234")]
    [InlineData("1,50%", "no unit")]
    public void ABadRowIsReportedAndTheOthersAreKept(string row, params string[] parts)
    {
        var rows = Read(_folder.Write("p.csv", $"title\na,b\n1,2\n\n{row}\n3,4\n5,\"6\"\n"), "a", "b");

        Assert.Equal([3, 5, 6, 7], rows.Select(read => read.Line));
        Assert.Equal([[1, 2], null, [3, 4], [5, 6]], rows.Select(read => read.Values));
        Assert.All(["p.csv, row 5", .. parts], part => Assert.Contains(part, rows[1].Error, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("a;b\n1.234;2\n")]
    [InlineData("a;b\n1.234;2,5\n")]
    [InlineData("a\tb\n1,234\t2\n")]
    public void WhatMayBeThousandsIsNotGuessed(string text) =>
        Assert.Contains("ambiguous", Read(_folder.Write("p.csv", text), "a", "b")[0].Error, StringComparison.Ordinal);

    [Theory]
    [InlineData("", "empty", "alpha,beta")]
    [InlineData("alpha,beta\n", "no point")]
    [InlineData("1,2\n3,4\n", "row 1", "Add a header")]
    [InlineData("title\nalpha,betta\n1,2\n", "row 2", "No column is named 'beta'", "'betta'")]
    [InlineData("x,y\n1,2\n", "row 1", "has 'x', 'y'")]
    [InlineData("alpha,beta,Beta\n1,2,3\n", "which column is 'beta'")]
    [InlineData("alpha,beta,alpha\n1,2,3\n", "which column is 'alpha'")]
    [InlineData("PK\u0003\u0004\0\0\0\0", "workbook")]
    public void ABadHeaderIsRefused(string text, params string[] parts) =>
        Refuses(() => Read(_folder.Write("p.csv", text), "alpha", "beta"), ["p.csv", .. parts]);

    [Fact]
    public void NamesThatDifferInCaseAloneNeedTheirOwnColumns()
    {
        Assert.Equal([2.0, 1], Read(_folder.Write("p.csv", "K,k\n1,2\n"), "k", "K")[0].Values);
        Refuses(() => Read(_folder.Write("p.csv", "k\n1\n"), "k", "K"), "'K'");
        Refuses(() => Read(_folder.Write("p.csv", "AB\n1\n"), "ab", "Ab"), "which column");
    }

    [Fact]
    public void RowsStreamAndIgnoredColumnsAreNoted()
    {
        string path = _folder.Write("p.csv", "id,a\nx," + string.Join("\nx,", Enumerable.Range(0, 500_000)));
        long before = GC.GetAllocatedBytesForCurrentThread();
        using var file = PointFile.Open(path, [Parameter.FromValues("a", [0])]);

        var row = file.ReadRows().ElementAt(5000);

        Assert.Equal((5002, 5000), (row.Line, row.Values[0]));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, new FileInfo(path).Length);
        Assert.Contains("'id'", Assert.Single(file.Notes), StringComparison.Ordinal);
    }
}
