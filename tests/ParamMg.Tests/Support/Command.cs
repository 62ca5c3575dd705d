using System.Diagnostics;

namespace ParamMg.Tests.Support;

/// <summary>How a program ended, and what it printed.</summary>
public sealed record CommandResult(int ExitCode, string Output, string Errors)
{
    /// <summary>Asserts that the program succeeded, and returns its standard output.</summary>
    public string Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}.\n{Output}\n{Errors}");
        return Output;
    }
}

/// <summary>Runs an outside program to its end, in a folder, with variables added or (if null) removed.</summary>
public sealed record Command(string Program, string Folder, params (string Name, string Value)[] Variables)
{
    /// <summary>The full path of a program on the PATH. Skips the test where there is none.</summary>
    public static string Require(string name)
    {
        string found = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Assert.SkipWhen(found is null, $"{name} is not installed.");
        return found;
    }

    public CommandResult Run(params string[] arguments)
    {
        using var running = Start(arguments);
        return running.Finish();
    }

    public RunningCommand Start(params string[] arguments)
    {
        var start = new ProcessStartInfo(Program, arguments)
        {
            WorkingDirectory = Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in Variables)
        {
            if (value is null)
                start.Environment.Remove(name);
            else
                start.Environment[name] = value;
        }

        return new RunningCommand(Process.Start(start));
    }
}
