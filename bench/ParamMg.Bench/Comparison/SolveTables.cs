using System.Numerics.Tensors;
using ParamMg.Files;
using ParamMg.Solutions;

namespace ParamMg.Bench.Comparison;

/// <summary>Times solve beside a direct solver and a plain reduced basis, and on each method and back end.</summary>
internal sealed class SolveTables(Cases cases, Executable executable)
{
    private const string OneThread = "--threads 1";
    private const int RunsForReport = 3;

    // One timing of each case serves all tables.
    private readonly Dictionary<Case, Timing> _onOneThread = [];

    /// <summary>Returns whether every run succeeded.</summary>
    public bool DefaultMethod()
    {
        Table.Start(
            "The default method on MKL", "Case", "Unknowns", "Asked", "PARDISO, a point", "1 thread",
            "In PARDISO points", "2 threads", "Peak memory", "Error at the centre");
        return cases.Named(
                "cookies63", "fem4", "fem9", "field20", "cookies1023", "boxes3d", "contrast1000", "heat", "beam",
                "plate", "solid", "fin", "plume", "pulse")
            .Aggregate(true, (sofar, one) => DefaultMethod(one) && sofar);
    }

    public void PlainBasis()
    {
        Table.Start(
            "Beside a plain reduced basis, on one thread", "Case", "Asked", "Whole process", "Solving alone",
            "Plain basis", "Its solves");
        foreach (var one in cases.Named("cookies63", "fem4", "fem9", "field20", "boxes3d", "contrast1000"))
        {
            var basis = ReducedBasis.For(ProblemFile.Read(one.File).Problem.System, one.Tolerance);
            double solving = Enumerable.Range(0, RunsForReport).Min(_ => Solved(one)?.Report.Seconds ?? double.NaN);
            Table.Row(
                one.Name, one.Asked, OnOneThread(one), Table.Time(solving),
                basis is null ? "not reached" : Table.Time(basis.Seconds), $"{basis?.Solves}");
        }
    }

    public void ManyParameters()
    {
        Table.Start("Many parameters, on one thread", "Case", "Asked", "Time", "Sweeps", "Largest rank");
        foreach (var one in cases.Named("switches20", "switches70", "switches200", "switches700"))
        {
            var solution = Solved(one);
            Table.Row(
                one.Name, one.Asked, OnOneThread(one), $"{solution?.Report.Iterations}",
                $"{solution?.Tensor.Ranks.Max()}");
        }
    }

    public void Methods()
    {
        Table.Start("Methods and back ends on one thread", "Case", "MKL", "OpenBLAS", "Managed", "Multigrid, MKL");
        foreach (var one in cases.Named("cookies63", "fem4", "fem9", "field20", "boxes3d"))
        {
            var others = executable.Best(
                one, $"{OneThread} --backend openblas", $"{OneThread} --backend managed",
                $"{OneThread} --method multigrid");
            Table.Row([one.Name, OnOneThread(one), .. others.Select(Executable.Cell)]);
        }
    }

    private Solution? Solved(Case one) =>
        executable.Once(one, OneThread).Succeeded ? SolutionFile.Load(executable.Output(one)) : null;

    private string OnOneThread(Case one) => Executable.Cell(
        _onOneThread.TryGetValue(one, out var known) ? known : _onOneThread[one] = executable.Best(one, OneThread)[0]);

    private bool DefaultMethod(Case one)
    {
        var problem = ProblemFile.Read(one.File).Problem;
        var (direct, field) = DirectSolve.AtCentre(problem);
        var timings = executable.Best(one, OneThread, "--threads 2");
        var (single, dual) = (_onOneThread[one] = timings[0], timings[1]);
        var watched = single.Succeeded ? executable.Once(one, OneThread, watchMemory: true) : single;
        if (!(dual.Succeeded && watched.Succeeded))
        {
            Table.Row(one.Name, "failed", Executable.Cell(watched), Executable.Cell(dual));
            return false;
        }

        double[] found = SolutionFile.Load(executable.Output(one)).Evaluate(problem.System.Space.Centre);
        double? error = field is null
            ? null
            : TensorPrimitives.Distance<double>(found, field) / TensorPrimitives.Norm<double>(field);
        Table.Row(
            one.Name, $"{problem.Unknowns:#,0}", one.Asked, Table.Time(direct), Executable.Cell(single),
            Table.Figure(single.Seconds / direct), $"{single.Seconds / dual.Seconds:0.00}×",
            $"{watched.PeakBytes / 1e6:0} MB", $"{error:0e0}");
        return true;
    }
}
