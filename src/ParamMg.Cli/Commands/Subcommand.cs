using System.CommandLine;
using ParamMg.Cli.Hosting;
using ParamMg.Dense;
using ParamMg.Files;
using ParamMg.Files.ProblemFormat;
using ParamMg.Mpi;
using ParamMg.Solutions;
using ParamMg.Solvers;

namespace ParamMg.Cli.Commands;

/// <summary>One of parammg's commands, with the options that all of them have.</summary>
internal abstract class Subcommand(string name, string description) : Command(name, description)
{
    public static Option<string?> BackendFlag { get; } =
        Flags.Text("--backend", "mkl|openblas|managed", "Dense linear algebra. Default: the first that is found.");

    public static Option<int?> ThreadsFlag { get; } =
        Flags.Count("--threads", "N", "The most threads to use. Default: one for each core.");

    public static Option<bool> QuietFlag { get; } =
        Flags.Switch("--quiet", "Leave out progress, notes and summaries. Warnings and errors stay.");

    public static Option<bool> VerboseFlag { get; } =
        Flags.Switch("--verbose", "Log progress on standard error, at most a line a second.");

    public abstract ExitCode Run(ParseResult parsed, Context context);

    /// <summary>On the other ranks of an MPI job, reads the problem that rank 0 asks for.</summary>
    public virtual SharedProblem Assist(int index, ParseResult parsed, Context context) =>
        throw new InvalidOperationException($"{Name} shares no work.");

    protected static Backend BackendOf(ParseResult parsed, Backend otherwise = Backend.Automatic) =>
        parsed.GetValue(BackendFlag) is { } name ? SolverTable.Set(new(), "backend", name).Backend : otherwise;

    protected static int ThreadsOf(ParseResult parsed, Context context) =>
        parsed.GetValue(ThreadsFlag) ?? context.DefaultThreads ?? Environment.ProcessorCount;

    /// <summary>Loads a solution, with a warning if it did not converge or its time step is too long.</summary>
    protected static Solution LoadSolution(string path, ParseResult parsed, Context context)
    {
        var backend = BackendOf(parsed);
        var solution = SolutionFile.Load(path);
        if (!solution.Report.Converged)
            context.Terminal.Warning($"{path} did not converge: {Wording.Shortfall(solution.Report)}.");
        if (Wording.StepWarning(solution) is { } ofStep)
            context.Terminal.Warning($"{path}: {ofStep}");
        context.LoadBackend(backend);
        return solution.Using(backend, parsed.GetValue(ThreadsFlag) ?? context.DefaultThreads);
    }

    /// <summary>The options of a problem file, overridden by the common flags.</summary>
    protected static SolverOptions WithCommonFlags(SolverOptions options, ParseResult parsed, Context context) =>
        options with
        {
            Backend = BackendOf(parsed, options.Backend),
            Threads = parsed.GetValue(ThreadsFlag) ?? options.Threads ?? context.DefaultThreads,
        };

    protected void Add(IEnumerable<Option> options)
    {
        foreach (var option in options)
            Options.Add(option);
    }
}
