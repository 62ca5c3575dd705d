using System.Text.Json;
using ParamMg.Native;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Native;

public sealed class LoaderTests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void EachMissingOrTruncatedPartOfMklIsNamed()
    {
        string folder = Artifacts.LinkWholeMkl(_scratch["mkl"]);
        foreach (string part in MklFolder.RequiredParts().Skip(1))
        {
            string file = new MklFolder(folder).Find(part);
            File.Move(file, _scratch["aside"]);
            AssertRefused(folder, $"missing or damaged: libmkl_{part}");
            File.WriteAllBytes(file, Beginning(_scratch["aside"]));
            AssertRefused(folder, $"missing or damaged: libmkl_{part}");
            File.Move(_scratch["aside"], file, overwrite: true);
        }
    }

    [Fact]
    public void ADamagedOrForeignLibraryIsRefused()
    {
        byte[] beginning = Beginning(new MklFolder(Artifacts.Mkl).Find("core"));
        string file = _scratch.Write("libmkl_parammg.so", beginning);
        AssertRefused(_scratch.Root, "libmkl_parammg.so is damaged");
        Assert.EndsWith("damaged", Assert.Single(OpenBlasLoader.Search([file]).Failures));
        Assert.Contains("openblas_get_config", Assert.Single(OpenBlasLoader.Search(["libm.so.6"]).Failures));
    }

    [Fact]
    public void AFailedSearchListsEveryPlace()
    {
        var search = OpenBlasLoader.Search([_scratch["first"], "no-such-blas"]);
        Assert.Null(search.Library);
        Assert.Equal([_scratch["first"], "no-such-blas"], search.Failures.Select(line => line.Split(": ")[0]));
    }

    // A lower instruction set makes MKL look for kernels that the folder lacks, as it does on an older processor.
    [Theory]
    [InlineData(null)]
    [InlineData("SSE4_2")]
    public void ThePartsThatTheLoaderAsksForAreEnough(string? instructions)
    {
        string folder = Artifacts.LinkWholeMkl(_scratch["mkl"]);
        var result = Solve([("PARAMMG_MKL", folder), ("MKL_ENABLE_INSTRUCTIONS", instructions),
            ("MKL_THREADING_LAYER", "INTEL"), ("MKL_INTERFACE_LAYER", "ILP64")]);
        Assert.Equal("mkl", BackendOf(result));
    }

    [Fact]
    public void AnIncompleteFolderFallsBackWithANoticeUnlessMklWasAskedFor()
    {
        string folder = Artifacts.LinkWholeMkl(_scratch["mkl"]);
        File.Delete(new MklFolder(folder).Find("core"));
        (string, string)[] variables = [("PARAMMG_MKL", folder), ("PARAMMG_OPENBLAS", _scratch["none"])];

        var fallen = Solve(variables);
        Assert.Equal("managed", BackendOf(fallen));
        Assert.Contains("MKL is not available", fallen.Errors);

        var refused = Solve(variables, "--backend", "mkl");
        Assert.Equal(1, refused.ExitCode);
        Assert.Contains($"{folder}: incomplete; missing or damaged: libmkl_core", refused.Errors);
    }

    private static byte[] Beginning(string file)
    {
        using var reader = new BinaryReader(File.OpenRead(file));
        return reader.ReadBytes(100_000);
    }

    private static void AssertRefused(string folder, string reason)
    {
        var search = MklLoader.Search([folder]);
        Assert.Null(search.Library);
        Assert.EndsWith(reason, Assert.Single(search.Failures));
    }

    private static string BackendOf(CommandResult result) =>
        JsonDocument.Parse(result.Succeeded()).RootElement.GetProperty("backend").GetString();

    private CommandResult Solve((string, string)[] variables, params string[] options)
    {
        string problem = _scratch.Write("small.toml", File.ReadAllText(Checkout.PathOf("examples/two-cookies.toml"))
            .Replace("[63, 63]", "[15, 15]", StringComparison.Ordinal));
        return new Command("dotnet", _scratch.Root, variables)
            .Run([Path.Combine(AppContext.BaseDirectory, "ParamMg.Cli.dll"), "solve", problem, "--json", .. options]);
    }
}
