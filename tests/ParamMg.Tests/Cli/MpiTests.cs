using System.Globalization;
using System.Text.RegularExpressions;
using ParamMg.Files;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Cli;

/// <summary>Real ranks under both launchers. They talk through shared memory and the loopback interface only.</summary>
public sealed class MpiTests : CliTest
{
    private const string OpenMpi = "mpirun.openmpi";
    private const string Mpich = "mpirun.mpich";
    private const string Batch = "batch p.toml --points points.csv --tol 1e-9 -o u.npy";

    public static TheoryData<string> Launchers => [OpenMpi, Mpich];

    public static MatrixTheoryData<string, int> Jobs => new([OpenMpi, Mpich], [1, 2, 3]);

    [Theory]
    [MemberData(nameof(Jobs))]
    public void BatchGivesTheSingleProcessResultInOrder(string launcher, int ranks)
    {
        double[][] points = WritePoints(RandomPoints(1500));
        Run(Batch).Succeeded();
        double[][] alone = ReadNpy("u.npy");
        File.Delete(Folder["u.npy"]);

        using var job = Launch(launcher, ranks, Batch);

        Assert.Matches(
            @"^Saved 1,500 points in u.npy\nError at most \d\.\de-(9|1\d) [^\n]*; solver: multigrid\n\z",
            job.Finish().Succeeded().ReplaceLineEndings("\n"));
        double[][] shared = ReadNpy("u.npy");
        AssertSolves(points, shared, 1e-9);
        Assert.InRange(
            ReferenceProblem.RelativeError(alone.SelectMany(row => row), shared.SelectMany(row => row)), 0, 1e-8);
    }

    [Theory]
    [MemberData(nameof(Jobs))]
    public void SolveGivesTheSingleProcessResult(string launcher, int ranks)
    {
        Run("solve p.toml -o alone.npz --tol 1e-9").Succeeded();

        using var job = Launch(launcher, ranks, "solve p.toml -o shared.npz --tol 1e-9 --json");

        Assert.True(Assert.Single(JsonLines(job.Finish().Succeeded())).GetProperty("converged").GetBoolean());
        var (alone, shared) = (SolutionFile.Load(Folder["alone.npz"]), SolutionFile.Load(Folder["shared.npz"]));
        Assert.InRange(Reference.Residual(point => shared.Evaluate(point)), 0, 1e-9);
        Assert.InRange(ReferenceProblem.RelativeError(alone.Evaluate(1, 0.3), shared.Evaluate(1, 0.3)), 0, 1e-7);
    }

    // Rank 0 gives a single history away, and a field of 40,000 numbers fills a packet. Many are shared by all ranks.
    [Theory]
    [InlineData(200, 1)]
    [InlineData(3, 300)]
    public void ABatchsSummaryCoversAllRanks(int side, int histories)
    {
        const string InTime = "batch p.toml --points points.csv -o u.npy --linear-solver direct --threads 1 --json";
        Folder.Write("p.toml", $$"""
            grid = { points = [{{side}}, {{side}}] }
            time = { end = 1, steps = 2, scheme = "implicit-euler" }
            parameter = [{ name = "k", range = [0, 400], field = 1 }]
            """);

        // The later points settle at once, so the step's error is largest at the first.
        Folder.Write("points.csv", $"k\n0\n{string.Join('\n', Enumerable.Range(100, histories - 1))}\n");
        var alone = JsonLines(Run(InTime).Succeeded())[0];

        using var job = Launch(Mpich, 3, InTime);

        var result = job.Finish();
        AssertSaysOnce(result, 0, "The time step itself");
        var shared = JsonLines(result.Output)[0];
        Assert.Equal(
            alone.GetProperty("time_step_error").GetDouble(), shared.GetProperty("time_step_error").GetDouble(), 1e-6);
        int least = alone.GetProperty("factorisations").GetInt32();
        Assert.InRange(least, histories, int.MaxValue);
        Assert.InRange(shared.GetProperty("factorisations").GetInt32(), least, least + (histories / 4));
    }

    [Fact]
    public void RanksShareTheDirectSolversWork()
    {
        using var job = Launch(OpenMpi, 2, "solve p.toml -o shared.npz --tol 1e-9 --linear-solver direct");

        job.Finish().Succeeded();
        var shared = SolutionFile.Load(Folder["shared.npz"]);
        Assert.InRange(Reference.Residual(point => shared.Evaluate(point)), 0, 1e-9);
    }

    [Theory]
    [MemberData(nameof(Launchers))]
    public void AJobScriptMayEvaluateAfterItHasSolved(string launcher)
    {
        using var job = Launch(launcher, 2, "", "\"$@\" solve p.toml -o u.npz --quiet && set -- \"$@\" info u.npz");

        Assert.Single(Regex.Matches(job.Finish().Succeeded(), "Unknowns"));
    }

    [Fact]
    public void ASecondSolveInOneJobSaysWhatToSet()
    {
        using var job = Launch(OpenMpi, 2, "", "\"$@\" solve p.toml && \"$@\" solve p.toml; set -- sleep 1");

        Assert.Contains("PARAMMG_MPI=off", job.Finish().Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void RanksThatKnowOnlyHydrasPortShareTheWork()
    {
        using var job = Launch(Mpich, 2, "solve p.toml --json", flags: "-pmi-port");

        Assert.Single(JsonLines(job.Finish().Succeeded()));
    }

    [Fact]
    public void TheChildOfAnotherProgramsRankIsToldAtOnceWhatToSet()
    {
        const string Host = "import ctypes, subprocess, sys; ctypes.CDLL('libmpi.so.40'); " +
            "sys.exit(subprocess.call(sys.argv[1:]))";

        using var job = Launch(OpenMpi, 2, "solve p.toml", $"set -- {Python.Executable} -c \"{Host}\" \"$@\"");

        AssertFails(job.Finish(), 1, "a rank of the MPI program", "PARAMMG_MPI=off");
    }

    [Fact]
    public void ABadPointOnAnotherRankIsReportedOnceByItsRow()
    {
        WritePoints([0, 0], [-50, 0], [1, 1]);

        using var job = Launch(OpenMpi, 2, Batch);

        AssertSaysOnce(job.Finish(), 2, "points.csv, row 3");
        AssertSolves([[0, 0], null, [1, 1]], ReadNpy("u.npy"), 1e-9);
    }

    [Fact]
    public void OneBadProblemOfManyDoesNotEndTheJob()
    {
        using var job = Launch(Mpich, 2, "solve missing.toml p.toml");

        var result = job.Finish();
        AssertSaysOnce(result, 2, "missing.toml");
        Assert.Equal(
            [false, true], JsonLines(result.Output).Select(line => line.GetProperty("converged").GetBoolean()));
    }

    [Theory]
    [InlineData(OpenMpi, "cd /", 2, "Rank 1 on")]
    [InlineData(Mpich, "cd other", 2, "Rank 1 has read other input files")]
    [InlineData(OpenMpi, "set -- \"$@\" --quiet", 2, "Rank 1 was started with other arguments")]
    [InlineData(Mpich, "export PARAMMG_MKL=/missing PARAMMG_OPENBLAS=/missing", 1, "back end is not available")]
    public void AFailureOnOneRankEndsTheJobWithOneMessage(
        string launcher, string onRankOne, int exitCode, string message)
    {
        TestBackends.Require(ParamMg.Dense.Backend.OpenBlas);
        WritePoints(RandomPoints(1000));
        Directory.CreateDirectory(Folder["other"]);
        WriteProblem("other/p.toml", points: 7);

        using var job = Launch(launcher, 3, Batch + " --backend openblas", $"if [ $rank = 1 ]; then {onRankOne}; fi");

        AssertSaysOnce(job.Finish(), exitCode, message);
        Assert.Equal(["other", "p.toml", "points.csv"], Folder.Names);
    }

    // A rank's back end is first needed for its samples, so this also shows that they are shared out.
    [Fact]
    public void AFailedSampleSolveEndsTheJob()
    {
        TestBackends.Require(ParamMg.Dense.Backend.OpenBlas);

        using var job = Launch(
            OpenMpi, 2, "solve p.toml --backend openblas", "if [ $rank = 1 ]; then export PARAMMG_OPENBLAS=/no; fi");

        AssertSaysOnce(job.Finish(), 1, "Rank 1 on");
        Assert.Equal(["p.toml"], Folder.Names);
    }

    [Theory]
    [MemberData(nameof(Launchers))]
    public void AMissingLibraryIsReported(string launcher)
    {
        using var job = Launch(launcher, 2, "solve p.toml", "export PARAMMG_MPI=/missing/libmpi.so");

        AssertFails(job.Finish(), 1, "no MPI library was found");
    }

    [Theory]
    [InlineData(OpenMpi, "KILL", "")]
    [InlineData(Mpich, "KILL", "")]
    [InlineData(Mpich, "TERM", "--resume continues it")]
    [InlineData(OpenMpi, "STOP", "Rank 1 has been silent")]
    public void ALostRankEndsTheJobAndItsRowsAreKept(string launcher, string signal, string message)
    {
        // Far more work than is done before the signal.
        WriteProblem("p.toml", 127);
        WritePoints(RandomPoints(200_000));
        using var job =
            Launch(launcher, 2, Batch + " --outputs --verbose", "echo $$ > pid$rank; export PARAMMG_MPI_TIMEOUT=10");
        job.AwaitError("left");

        RunningCommand.Signal(ProcessOfRank(1), signal);

        var result = job.Finish();
        Assert.NotEqual(0, result.ExitCode);
        Assert.Contains(message, result.Errors, StringComparison.Ordinal);
        Assert.Equal(["p.toml", "pid0", "pid1", "points.csv", "u.npy.partial"], Folder.Names);
    }

    [Fact]
    public void SigtermOnAnyRankSavesTheBestResult()
    {
        string problem = Checkout.PathOf("examples/twenty-tiles.toml");
        using var job = Launch(Mpich, 2, $"solve {problem} -o u.npz --tol 1e-9 --verbose", "echo $$ > pid$rank");
        job.AwaitError("residual");

        RunningCommand.Signal(ProcessOfRank(1), "TERM");

        AssertSaysOnce(job.Finish(), 3, "interrupted");
        Assert.False(SolutionFile.Load(Folder["u.npz"]).Report.Converged);
    }

    private static void AssertSaysOnce(CommandResult result, int exitCode, string message)
    {
        AssertFails(result, exitCode, message);
        Assert.Single(Regex.Matches(result.Errors, Regex.Escape(message)));
    }

    private int ProcessOfRank(int rank) =>
        int.Parse(File.ReadAllText(Folder[$"pid{rank}"]), CultureInfo.InvariantCulture);

    /// <summary>Each rank runs the shell commands first, with its number in $rank.</summary>
    private RunningCommand Launch(string launcher, int ranks, string arguments, string first = ":", string flags = "")
    {
        string local = launcher == Mpich
            ? "-launcher fork -iface lo -hosts 127.0.0.1"
            : "--oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo" +
                (Environment.IsPrivilegedProcess ? " --allow-run-as-root" : "");
        string script = $"rank=${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}}; {first}; exec \"$@\"";
        return new Command(Command.Require(launcher), Folder.Root, ("UCX_TLS", "self,sm"))
            .Start([.. Words($"{local} {flags} -n {ranks} sh -c"), script, "sh", .. Parammg, .. Words(arguments)]);
    }
}
