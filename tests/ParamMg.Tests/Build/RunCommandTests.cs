using System.Runtime.Versioning;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Build;

/// <summary>./build.sh run, in a made-up checkout whose dotnet only says how it was called.</summary>
public sealed class RunCommandTests
{
    private const string Dotnet = """
        #!/bin/sh
        built=src/ParamMg.Cli/bin/Release/net10.0
        case $1 in
            tool) echo restored ;;
            cake) echo building; mkdir -p $built; touch $built/ParamMg.Cli.dll ;;
            *) shift; printf '[%s]' "$(basename "$PWD")" "$@"; exit 3 ;;
        esac
        """;

    [Fact]
    [UnsupportedOSPlatform("windows")]
    public void ItBuildsOnlyAfterAChangeAndLeavesArgumentsOutputAndExitCodeAlone()
    {
        string bash = Command.Require("bash");
        using var scratch = new ScratchFolder();
        foreach (string folder in (string[])["a checkout/src", "caller", "path"])
            Directory.CreateDirectory(scratch[folder]);
        File.Copy(Checkout.PathOf("build.sh"), scratch["a checkout/build.sh"]);
        File.SetUnixFileMode(scratch.Write("path/dotnet", Dotnet), UnixFileMode.UserRead | UnixFileMode.UserExecute);
        var shell = new Command(bash, scratch["caller"], ("PATH", $"{scratch["path"]}:/usr/bin:/bin"));

        void AssertRun(string chatter) => Assert.Equal(
            new CommandResult(3, "[caller][--target=x][two words][*][]", chatter),
            shell.Run("../a checkout/build.sh", "run", "--target=x", "two words", "*", ""));

        AssertRun("building\n");
        AssertRun("");
        scratch.Write("a checkout/src/New.cs", "class New;");
        AssertRun("building\n");
        AssertRun("");
    }
}
