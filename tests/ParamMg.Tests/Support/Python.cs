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
    public static string Run(string script, string folder, params string[] arguments) =>
        Start(Executable, folder, ["-c", script, .. arguments]).Succeeded();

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

    private static CommandResult Start(string program, string folder, string[] arguments) =>
        new Command(program, folder, ("OPENBLAS_NUM_THREADS", "1"), ("PYTHONUTF8", "1")).Run(arguments);
}
