using BenchmarkDotNet.Attributes;
using ParamMg.Multigrid.Tensor.Truncating;

namespace ParamMg.Bench.Micro;

/// <summary>
/// The exponential of a diagonal, as the Jacobi smoother's set-up needs it for a parameter and for a grid.
/// </summary>
public class ExponentialBenchmarks
{
    private const double Rate = 7;
    private const double Scale = 0.1;

    private double[] _diagonal = [];
    private double[] _result = [];

    [Params(101, 63 * 63)]
    public int Length { get; set; }

    [GlobalSetup]
    public void Setup() =>
        (_diagonal, _result) = ([.. Enumerable.Range(0, Length).Select(i => (double)i / Length)], new double[Length]);

    [Benchmark(Baseline = true)]
    public void Scalar()
    {
        for (int i = 0; i < _diagonal.Length; i++)
            _result[i] = Scale * Math.Exp(-Rate * _diagonal[i]);
    }

    [Benchmark]
    public void Simd() => Exponentials.Decay(_diagonal, Rate, Scale, _result);
}
