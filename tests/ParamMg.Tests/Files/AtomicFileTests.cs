using System.Diagnostics;
using System.Runtime.Versioning;
using ParamMg.Files.Storage;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Files.FileAssert;

namespace ParamMg.Tests.Files;

public sealed class AtomicFileTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public static bool OnLinux => OperatingSystem.IsLinux();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("earlier")]
    [InlineData("")]
    public void TheTargetChangesOnlyOnCommit(string earlier)
    {
        string path = _folder.Write("out", earlier);
        using (var abandoned = AtomicFile.Create(path))
            abandoned.Stream.Write(new byte[100_000]);
        AtomicFile.CheckWritable(path);
        Assert.Equal(earlier, File.ReadAllText(path));

        Write(path);

        Assert.Equal("new", File.ReadAllText(path));
        Assert.Equal(["out"], _folder.Names);
    }

    [Fact]
    public void APathThatCannotBeWrittenIsBadInput()
    {
        Refuses(() => AtomicFile.Create(_folder.Root), "is a folder");
        Refuses(() => AtomicFile.Create(_folder["absent/out"]), "absent/out", "folder does not exist");
        Refuses(() => AtomicFile.Create(""), "cannot be written");
    }

    [Fact(SkipUnless = nameof(OnLinux), Skip = "It needs links and modes.")]
    [SupportedOSPlatform("linux")]
    public void LinksAreFollowedAndPermissionsKept()
    {
        const UnixFileMode Mode = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupWrite;
        File.SetUnixFileMode(_folder.Write("real", "earlier"), Mode);
        File.CreateSymbolicLink(_folder["link"], "real");
        File.CreateSymbolicLink(_folder["dangling"], "future");

        Write(_folder["link"]);
        Write(_folder["dangling"]);

        Assert.Equal(("new", Mode), (File.ReadAllText(_folder["real"]), File.GetUnixFileMode(_folder["real"])));
        Assert.Equal(("real", "new"), (new FileInfo(_folder["link"]).LinkTarget, File.ReadAllText(_folder["future"])));
    }

    [Fact(SkipUnless = nameof(OnLinux), Skip = "It needs a named pipe.")]
    public async Task APipeIsWrittenAndNotReplaced()
    {
        await Process.Start("mkfifo", [_folder["pipe"]]).WaitForExitAsync();
        var received = Task.Run(() => File.ReadAllText(_folder["pipe"]));

        AtomicFile.CheckWritable(_folder["pipe"]);
        Write(_folder["pipe"]);

        Assert.Equal("new", await received.WaitAsync(TimeSpan.FromSeconds(60)));
        Assert.Equal((0, "pipe"), (new FileInfo(_folder["pipe"]).Length, Assert.Single(_folder.Names)));
    }

    /// <summary>The test has its own /dev/null and /dev/full, so a fault cannot harm the machine's.</summary>
    [Fact(SkipUnless = nameof(OnLinux), Skip = "It needs devices.")]
    public void ADeviceIsWrittenAndAFullOneIsReported()
    {
        foreach (var (name, minor) in ((string, string)[])[("null", "3"), ("full", "7")])
        {
            var start =
                new ProcessStartInfo("mknod", [_folder[name], "c", "1", minor]) { RedirectStandardError = true };
            using var mknod = Process.Start(start);
            mknod.WaitForExit();
            var refusal = Record.Exception(() => File.OpenRead(_folder[name]).Dispose());
            Assert.SkipUnless(refusal is null, "Devices cannot be made here.");
        }

        Write(_folder["null"]);
        var error = Assert.Throws<IOException>(() => Write(_folder["full"]));

        Assert.StartsWith(
            $"{_folder["full"]} could not be written: No space left", error.Message, StringComparison.Ordinal);
        Assert.Equal(0, new FileInfo(_folder["null"]).Length);
        Assert.Equal(["full", "null"], _folder.Names);
    }

    private static void Write(string path)
    {
        using var file = AtomicFile.Create(path);
        file.Stream.Write("new"u8);
        file.Commit();
    }
}
