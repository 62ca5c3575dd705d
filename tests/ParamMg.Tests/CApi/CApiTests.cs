using System.Globalization;
using System.Text.RegularExpressions;
using ParamMg.Native;
using ParamMg.Tests.Released;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.CApi;

/// <summary>Builds programs against the published library, through pkg-config, and runs them.</summary>
public sealed partial class CApiTests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    private static string Library => Path.Combine(Artifacts.Published, "libparammg.so");

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void TheCExampleMatchesTheClosedForm() => AssertRod(CompileC(Checkout.PathOf("examples/c/rod.c")).Run());

    [Fact]
    public void TheFortranExampleMatchesTheClosedFormWithFloatingPointTrapsOn() => AssertRod(Compile("gfortran",
        "-std=f2018", "-ffpe-trap=invalid,zero,overflow", Path.Combine(Artifacts.Published, "include/parammg.f90"),
        Checkout.PathOf("examples/fortran/rod.f90")).Run());

    [Theory]
    [InlineData("c")]
    [InlineData("fortran")]
    [InlineData("python")]
    public void AProgramWrittenForTheFirstReleaseRunsWithItsOwnHeader(string language)
    {
        Release.Unpack(_scratch);

        AssertRod(language switch
        {
            "c" => CompileC("-Iinclude", "examples/c/rod.c").Run(),
            "fortran" => Compile("gfortran", "-std=f2018", "include/parammg.f90", "examples/fortran/rod.f90").Run(),
            _ => new Command(Python.Executable, _scratch.Root, ("PARAMMG_MKL", null))
                .Run("examples/python/rod.py", Library),
        });
    }

    [Fact]
    public void AProblemMayBeStatedAsTextWithArraysInMemory() =>
        Assert.Equal("held\n", CompileC(Host("stated.c"), "-lm").Run().Succeeded());

    [Fact]
    public void TheHeaderTheFortranModuleAndTheLibraryHaveTheSameFunctions()
    {
        string[] Declared(string pattern, string file) =>
        [
            .. Regex.Matches(File.ReadAllText(Path.Combine(Artifacts.Published, "include", file)), pattern)
                .Select(match => match.Groups[1].Value).Order(),
        ];
        string symbols = new Command(Command.Require("nm"), "").Run("-D", "--defined-only", Library).Succeeded();
        string[] exported = [.. Export().Matches(symbols).Select(match => match.Value).Order()];
        Assert.NotEmpty(exported);
        Assert.Equal(exported, Declared(@"(parammg_\w+)\(", "parammg.h"));
        Assert.Equal(exported, Declared(@"\) function (parammg_\w+)", "parammg.f90"));
    }

    [Theory]
    [InlineData("handles")]
    [InlineData("bad_input")]
    [InlineData("results")]
    [InlineData("callbacks")]
    [InlineData("batches")]
    [InlineData("files")]
    [InlineData("threads")]
    [InlineData("floating_point")]
    public void TheContractHolds(string scenario) => Assert.Equal(new CommandResult(0, "held\n", ""),
        CompileC(Host("contract.c"), "-pthread", "-lm").Run(scenario, Checkout.PathOf("examples/two-cookies.toml")));

    [Fact]
    public void AHostKeepsItsSignalsAndMayChangeItsFolderOrFork()
    {
        Directory.CreateSymbolicLink(_scratch["lib"], Artifacts.Published);
        var host = CompileC(Host("process_host.c")) with
        {
            Variables = [("PARAMMG_MKL", null), ("LD_PRELOAD", "lib/libparammg.so")],
        };
        Assert.Equal("held\n", host.Run(Checkout.PathOf("examples/two-cookies.toml")).Succeeded());
    }

    // With "shared", ParamMg uses the very same mkl_rt as the host, and not the copy of its own.
    [Theory]
    [InlineData("host-first", false)]
    [InlineData("parammg-first", false)]
    [InlineData("host-first", true)]
    public void AHostKeepsItsOwnMklThreads(string order, bool shared)
    {
        var mkl = new MklFolder(Artifacts.Mkl);
        Assert.SkipWhen(mkl.Find("gnu_thread") is null, "The fetched MKL has no threads.");
        Assert.SkipUnless(shared || File.Exists(Path.Combine(Artifacts.Published, "libmkl_parammg.so")), "No own MKL.");
        string whole = Artifacts.LinkWholeMkl(_scratch["mkl"]);
        File.CreateSymbolicLink(Path.Combine(whole, Path.GetFileName(mkl.Find("gnu_thread"))), mkl.Find("gnu_thread"));
        var host = CompileC(Host("mkl_host.c"), "-fopenmp", "-Wl,--no-as-needed", "-lgomp", "-lm",
            new MklFolder(whole).Find("rt"), $"-Wl,-rpath,{whole}");
        var result = (host with { Variables = [("PARAMMG_MKL", shared ? whole : null)] })
            .Run(order, Checkout.PathOf("examples/two-cookies.toml"));
        Assert.Equal("held\n", result.Succeeded());
    }

    [GeneratedRegex(@"parammg_\w+")]
    private static partial Regex Export();

    private static string Host(string name) => Checkout.PathOf($"tests/ParamMg.Tests/CApi/hosts/{name}");

    /// <summary>Linear elements are exact at the nodes, and u(1/2) = 1 / (4 (left + right)).</summary>
    internal static void AssertRod(CommandResult result)
    {
        var printed = result.Succeeded().Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(' ', 2)).ToDictionary(words => words[0], words => words[1]);
        double[] values = [.. Enumerable.Range(0, 41).Select(i => 1 + (i / 20.0))];
        double mean = values.SelectMany(left => values.Select(right => 1 / (4 * (left + right)))).Average();
        Assert.Equal("mkl", printed["backend"]);
        Assert.Equal(1 / 15.0, double.Parse(printed["middle"], CultureInfo.InvariantCulture), 1e-8);
        Assert.Equal(1 / 15.0, double.Parse(printed["batch"], CultureInfo.InvariantCulture), 1e-8);
        Assert.Equal(mean, double.Parse(printed["mean"], CultureInfo.InvariantCulture), 1e-8);
    }

    private Command CompileC(params string[] arguments) => Compile("gcc", ["-std=c11", "-pedantic", .. arguments]);

    private Command Compile(string compiler, params string[] arguments)
    {
        string flags = new Command(Command.Require("pkg-config"), "")
            .Run("--cflags", "--libs", $"{Artifacts.Published}/pkgconfig/parammg.pc").Succeeded();

        // The shell undoes the quoting that pkg-config gives to a path with spaces.
        new Command("sh", _scratch.Root).Run(
            ["-c", $"\"$@\" -Wall -Wextra -Werror -o program {flags}", "sh", Command.Require(compiler), .. arguments])
            .Succeeded();
        return new Command(_scratch["program"], _scratch.Root, ("PARAMMG_MKL", null));
    }
}
