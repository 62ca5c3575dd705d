using System.Diagnostics;

namespace ParamMg.Tests.Support;

/// <summary>Runs NumPy and SciPy as independent readers and writers.</summary>
public static class Python
{
    private static readonly Lazy<string> Interpreter = new(() => Array.Find(["/usr/bin/python3", "python3"], HasSciPy));

    /// <summary>An interpreter that has SciPy. Skips the test where there is none.</summary>
    public static string Executable
    {
        get
        {
            Assert.SkipWhen(Interpreter.Value is null, "Python with SciPy is not installed.");
            return Interpreter.Value;
        }
    }

    /// <summary>Runs a script in a folder, asserts that it succeeds, and returns what it printed.</summary>
    public static string Run(string script, string folder, params string[] arguments)
    {
        var (exitCode, output, errors) = Start(Executable, folder, ["-c", script, .. arguments]);
        Assert.True(exitCode == 0, errors);
        return output;
    }

    private static bool HasSciPy(string interpreter)
    {
        try
        {
            return Start(interpreter, "", ["-c", "import scipy"]).ExitCode == 0;
        }
        catch (System.ComponentModel.Win32Exception)
        {
            return false;
        }
    }

    private static (int ExitCode, string Output, string Errors) Start(string program, string folder, string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["OPENBLAS_NUM_THREADS"] = "1", ["PYTHONUTF8"] = "1" },
        });
        var errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output, errors.Result);
    }
}
