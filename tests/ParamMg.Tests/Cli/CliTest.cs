using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Cli;

/// <summary>
/// Runs the real program in a folder of its own, which holds the paper's problem in small as p.toml. The program is
/// the one that PARAMMG names, or else the one that was built with the tests.
/// </summary>
public abstract class CliTest : IDisposable
{
    private static readonly Lazy<ReferenceProblem> Cookies = new(() => TestProblems.TwoCookies());

    protected CliTest() => WriteProblem("p.toml");

    protected static string[] Parammg => Environment.GetEnvironmentVariable("PARAMMG") is { Length: > 0 } published
        ? [Path.GetFullPath(published)]
        : ["dotnet", Path.Combine(AppContext.BaseDirectory, "ParamMg.Cli.dll")];

    /// <summary>An independent assembly of p.toml.</summary>
    protected static ReferenceProblem Reference => Cookies.Value;

    protected ScratchFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static double[][] RandomPoints(int count)
    {
        var random = new Random(count);
        return [.. Enumerable.Range(0, count).Select(_ => new[] { random.NextDouble(), random.NextDouble() })];
    }

    protected static string Row(double[] point) =>
        string.Join(',', point.Select(x => x.ToString(CultureInfo.InvariantCulture)));

    protected static JsonElement[] JsonLines(string output) =>
        [.. output.TrimEnd().Split('\n').Select(line => JsonDocument.Parse(line).RootElement)];

    /// <summary>The rows of CSV under its header.</summary>
    protected static double[][] CsvRows(string text) =>
    [
        .. text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1)
            .Select(
                line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture))),
    ];

    protected static void AssertFails(CommandResult result, int exitCode, params string[] words)
    {
        Assert.True(result.ExitCode == exitCode, $"Exit code {result.ExitCode}.\n{result.Errors}");
        Assert.All(words, word => Assert.Contains(word, result.Errors, StringComparison.Ordinal));
        Assert.DoesNotContain("Exception", result.Errors, StringComparison.Ordinal);
    }

    /// <summary>
    /// Each row solves its own point, so none is lost, repeated or out of order. A null point is a bad one.
    /// </summary>
    protected static void AssertSolves(double[][] points, double[][] fields, double tolerance)
    {
        Assert.Equal(points.Length, fields.Length);
        foreach (var (point, field) in points.Zip(fields))
            Assert.True(point is null ? field.All(double.IsNaN) : Reference.Residual(point, field) <= tolerance);
    }

    protected static void RequireLinux() =>
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It needs Linux's signals and tools.");

    protected CommandResult Run(string arguments, params (string, string)[] variables) =>
        new Command(Parammg[0], Folder.Root, variables).Run([.. Parammg[1..], .. Words(arguments)]);

    /// <summary>Starts the program with Ctrl-C enabled, which it is not when the tests run in the background.</summary>
    protected RunningCommand Start(string arguments)
    {
        RequireLinux();
        return new Command("env", Folder.Root).Start(["--default-signal=INT", .. Parammg, .. Words(arguments)]);
    }

    /// <summary>Runs a script in which "$@" is the program.</summary>
    protected CommandResult Shell(string script, params (string, string)[] variables)
    {
        RequireLinux();
        return new Command("bash", Folder.Root, variables).Run(["-c", script, "bash", .. Parammg]);
    }

    protected void WriteProblem(string name, int points = 15, string solver = "")
    {
        string text = File.ReadAllText(Checkout.PathOf("examples/two-cookies.toml"));
        text = text[..text.IndexOf("[solver]", StringComparison.Ordinal)]
            .Replace("[63, 63]", $"[{points}, {points}]", StringComparison.Ordinal)
            .Replace("count = 101", "count = 11", StringComparison.Ordinal);
        Folder.Write(name, $"{text}[solver]\n{solver}\n");
    }

    /// <summary>Writes points.csv, with an unreadable row for each null.</summary>
    protected double[][] WritePoints(params double[][] points)
    {
        Folder.Write(
            "points.csv", "p1,p2\n" + string.Concat(points.Select(p => (p is null ? "0.5,oops" : Row(p)) + "\n")));
        return points;
    }

    protected double[][] ReadNpy(string name)
    {
        byte[] bytes = File.ReadAllBytes(Folder[name]);
        int start = 10 + BitConverter.ToUInt16(bytes, 8);
        string header = Encoding.ASCII.GetString(bytes, 0, start);
        var shape = Regex.Match(header, @"NUMPY.*'<f8'.*False.*\((?:(\d+), )?(\d+),?\)", RegexOptions.Singleline);
        double[] numbers = MemoryMarshal.Cast<byte, double>(bytes.AsSpan(start)).ToArray();
        double[][] rows = [.. numbers.Chunk(int.Parse(shape.Groups[2].Value, CultureInfo.InvariantCulture))];
        Assert.Equal(
            shape.Groups[1].Success ? shape.Groups[1].Value : "1", rows.Length.ToString(CultureInfo.InvariantCulture));
        return rows;
    }

    protected static string[] Words(string arguments) => arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries);
}
