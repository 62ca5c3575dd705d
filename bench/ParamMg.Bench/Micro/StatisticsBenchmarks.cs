using BenchmarkDotNet.Attributes;
using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Tensors;

namespace ParamMg.Bench.Micro;

/// <summary>Statistics on one thread, from nothing cached, for nine parameters with ranks up to 160.</summary>
public class StatisticsBenchmarks
{
    private const int Unknowns = 3644;
    private const int Values = 101;

    private Solution _solution = null!;

    private Solution Fresh => _solution.Using(Backend.Automatic, threads: 1);

    [GlobalSetup]
    public void Setup()
    {
        Parameter[] parameters = [.. Enumerable.Range(1, 9).Select(k => Parameter.Uniform($"p{k}", 0, 100, Values))];

        // Six functions of each parameter, stretched over its values.
        var tensor = HtTensor.Random([Unknowns, .. parameters.Select(_ => 6)], rank: 160);
        var stretch = HtTensor.Random([Values, 6], rank: 6).GetNode(1);
        for (int mode = 1; mode <= parameters.Length; mode++)
            tensor = tensor.ModeProduct(mode, stretch);
        var sum = new Output("sum", [.. Enumerable.Repeat(1.0, Unknowns)]);
        _solution = new Solution(
            tensor, parameters, null, [sum], new SolveReport { StopReason = StopReason.Converged });
    }

    [Benchmark]
    public double FirstAndTotalIndices() => Fresh.Statistics("sum").Variance;

    [Benchmark]
    public double AllIndices() => Fresh.Statistics("sum").SobolSecond(0, 1);

    [Benchmark]
    public double[] VarianceField() => Fresh.VarianceField();
}
