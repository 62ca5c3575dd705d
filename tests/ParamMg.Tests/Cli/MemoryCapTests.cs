namespace ParamMg.Tests.Cli;

public sealed class MemoryCapTests : CliTest
{
    // In hexadecimal bytes. The runtime treats it as it does a container's limit.
    private static readonly (string, string) CapOf100Megabytes = ("DOTNET_GCHeapHardLimit", "6000000");

    [Fact]
    public void AProblemThatClearlyDoesNotFitIsRefusedWithWhatItNeeds()
    {
        WriteProblem("large.toml", points: 2000);
        AssertFails(Run("solve large.toml -o u.npz", CapOf100Megabytes), 1, "needs about 1.3 GB", "may use 101 MB");
    }

    [Fact]
    public void RunningOutLaterLeavesTheOldSolutionWhole()
    {
        Run("solve p.toml -o u.npz", CapOf100Megabytes).Succeeded();
        byte[] before = File.ReadAllBytes(Folder["u.npz"]);
        WriteProblem("large.toml", points: 540);

        AssertFails(Run("solve large.toml -o u.npz", CapOf100Megabytes), 1, "memory");
        Assert.Equal(before, File.ReadAllBytes(Folder["u.npz"]));
    }
}
