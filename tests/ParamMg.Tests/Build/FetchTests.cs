using System.IO.Compression;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Build;

/// <summary>The routes to MKL, with made-up files. Each test names its route, so none reaches a real feed.</summary>
public sealed class FetchTests : IDisposable
{
    private static readonly string[] Parts = ["rt", "core", "sequential", "avx2"];

    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("win-x64", "mkl_*.2.dll")]
    [InlineData("osx-x64", "libmkl_*.2.dylib")]
    [InlineData("linux-x64", "libmkl_*.so.2")]
    public void RuntimePackagesComeFromAFolderFeed(string runtime, string pattern)
    {
        string[] files = [.. Parts.Select(part => pattern.Replace("*", part, StringComparison.Ordinal))];
        WritePackage($"MKL.NET.{runtime}", runtime, runtime == "linux-x64" ? files[..2] : files);
        WritePackage("MKL.NET.linux-x64.b", "linux-x64", files[2..]);
        Fetch("nuget", runtime).Succeeded();
        Assert.Equivalent((string[])[.. files, "LICENSE-MKL.txt", "fetched.txt"], Fetched(runtime), strict: true);
    }

    [Fact]
    public void AnInstalledMklIsTakenOnceAndAgainWhenAFileIsLost()
    {
        Install([.. Parts, "scalapack_lp64"]);
        Assert.Contains("by the installed route", Fetch("installed").Succeeded());
        string[] expected = [.. Parts.Select(part => $"libmkl_{part}.so.2"), "fetched.txt"];
        Assert.Equivalent(expected, Fetched("linux-x64"), strict: true);
        Assert.DoesNotContain("by the installed route", Fetch("installed").Succeeded());

        File.Delete(_scratch["native/linux-x64/libmkl_core.so.2"]);
        Fetch("installed").Succeeded();
        Assert.Equivalent(expected, Fetched("linux-x64"), strict: true);
    }

    [Fact]
    public void AFailedFetchSaysWhyAndLeavesNothing()
    {
        Install(["rt", "sequential", "avx2"]);
        var result = Fetch("installed");
        Assert.NotEqual(0, result.ExitCode);
        Assert.Contains("lacks mkl_core", result.Output + result.Errors);
        Assert.Empty(Directory.GetFileSystemEntries(_scratch["native"]));
    }

    private string[] Fetched(string runtime) =>
        [.. Directory.GetFiles(_scratch[$"native/{runtime}"]).Select(Path.GetFileName)];

    private CommandResult Fetch(string route, string runtime = "linux-x64") =>
        new Command(Command.Require("bash"), _scratch.Root, ("MKLROOT", _scratch["intel"]), ("PARAMMG_MKL", null)).Run(
            Checkout.PathOf("build.sh"), "fetch", $"--mkl-route={route}", $"--runtime={runtime}",
            $"--mkl-feed={_scratch["feed"]}", $"--native-folder={_scratch["native"]}");

    private void Install(string[] parts)
    {
        Directory.CreateDirectory(_scratch["intel/lib/intel64"]);
        foreach (string part in parts)
            _scratch.Write($"intel/lib/intel64/libmkl_{part}.so.2", part);
    }

    private void WritePackage(string name, string runtime, string[] files)
    {
        Directory.CreateDirectory(_scratch["feed"]);
        using var package = ZipFile.Open(_scratch[$"feed/{name}.2022.0.1.nupkg"], ZipArchiveMode.Create);
        Add($"{name}.nuspec", $"""
            <package><metadata>
              <id>{name}</id><version>2022.0.1</version><authors>test</authors><description>test</description>
            </metadata></package>
            """);
        Add("license.txt", "terms");
        foreach (string file in files)
            Add($"runtimes/{runtime}/native/{file}", file);

        void Add(string path, string text)
        {
            using var writer = new StreamWriter(package.CreateEntry(path).Open());
            writer.Write(text);
        }
    }
}
