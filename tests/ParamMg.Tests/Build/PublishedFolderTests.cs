using System.Text.Json;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Build;

public sealed class PublishedFolderTests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    /// <summary>Asserts that a parammg solves and draws, with an MKL from the folder that it came in.</summary>
    internal static void AssertSelfContained(Command parammg, string home)
    {
        string example = Checkout.PathOf("examples/two-cookies.toml");
        string json = parammg.Run("solve", example, "--tol", "1e-3", "-o", "u.npz", "--json").Succeeded();
        Assert.Equal("mkl", JsonDocument.Parse(json).RootElement.GetProperty("backend").GetString());
        Assert.Contains(home, parammg.Run("info").Succeeded());
        parammg.Run("eval", "u.npz", "--at", "p1=0.3,p2=0.5", "-o", "u.png").Succeeded();
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(Path.Combine(parammg.Folder, "u.png"))[1..4]);
    }

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void ItWorksAfterAMoveAndThroughALink()
    {
        string moved = Directory.CreateDirectory(_scratch["another place"]).FullName;
        foreach (string file in Directory.GetFiles(Artifacts.Published).Where(name => name[^4..] != ".dbg"))
            File.Copy(file, Path.Combine(moved, Path.GetFileName(file)));
        File.CreateSymbolicLink(_scratch["link"], Path.Combine(moved, "parammg"));
        AssertSelfContained(new Command(_scratch["link"], _scratch.Root, ("PARAMMG_MKL", null)), moved);
    }

    [Fact]
    public void AnOldProcessorGetsAMessageWithTheRemedy()
    {
        var result = new Command(Command.Require("qemu-x86_64"), _scratch.Root)
            .Run("-cpu", "Nehalem", Path.Combine(Artifacts.Published, "parammg"), "info");
        Assert.Equal((1, ""), (result.ExitCode, result.Output));
        Assert.Matches("AVX2.*--instruction-set", result.Errors);
    }
}
