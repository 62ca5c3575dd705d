using BenchmarkDotNet.Attributes;
using ParamMg.Dense;
using ParamMg.Solutions;
using ParamMg.Solvers;

namespace ParamMg.Bench.Micro;

/// <summary>Evaluating the paper's problem on one thread. Times are for one point.</summary>
public class EvaluationBenchmarks
{
    private const int OutputPoints = 10_000;
    private const int FieldPoints = 256;

    private readonly double[] _points = new double[2 * OutputPoints];
    private readonly double[] _results = new double[63 * 63 * FieldPoints];
    private Solution _solution = null!;

    [Params(true, false)]
    public bool OnGrid { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        _solution = Solver.Solve(PaperProblem.Build()).Using(Backend.Automatic, threads: 1);
        var random = new Random(1);
        foreach (ref double value in _points.AsSpan())
            value = OnGrid ? random.Next(101) / 100.0 : random.NextDouble();
    }

    [Benchmark]
    public double[] OneOutput() => _solution.EvaluateOutputs(_points.AsSpan(0, 2));

    [Benchmark(OperationsPerInvoke = OutputPoints)]
    public void ManyOutputs() => _solution.EvaluateOutputs(_points, _results.AsSpan(0, OutputPoints));

    [Benchmark]
    public double[] OneField() => _solution.Evaluate(_points.AsSpan(0, 2));

    [Benchmark(OperationsPerInvoke = FieldPoints)]
    public void ManyFields() => _solution.Evaluate(_points.AsSpan(0, 2 * FieldPoints), _results);
}
