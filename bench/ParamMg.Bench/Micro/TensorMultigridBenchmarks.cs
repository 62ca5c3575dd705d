using BenchmarkDotNet.Attributes;
using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Solvers;

namespace ParamMg.Bench.Micro;

/// <summary>A whole solve of the paper's problem by tensor multigrid, to 1e-4 on one thread.</summary>
public class TensorMultigridBenchmarks
{
    private readonly Problem _problem = PaperProblem.Build();

    public static IEnumerable<Backend> Available => MicroBenchmarks.AvailableBackends;

    [ParamsSource(nameof(Available))]
    public Backend Backend { get; set; }

    [Benchmark]
    public Solution Solve() => Solver.Solve(
        _problem, new SolverOptions { Method = Method.Multigrid, Tolerance = 1e-4, Backend = Backend, Threads = 1 });
}
