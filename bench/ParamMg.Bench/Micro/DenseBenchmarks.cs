using BenchmarkDotNet.Attributes;
using ParamMg.Dense;

namespace ParamMg.Bench.Micro;

/// <summary>The back ends' kernels, at the size of a spatial frame and of a reduced system.</summary>
public class DenseBenchmarks
{
    private const int Rows = 4000;
    private const int Rank = 60;

    private readonly Matrix _frame = Matrix.Allocate(Rows, Rank);
    private readonly Matrix _tall = Matrix.Allocate(Rows, Rank);
    private readonly Matrix _definite = Matrix.Allocate(Rank, Rank);
    private readonly Matrix _square = Matrix.Allocate(Rank, Rank);
    private readonly Matrix _left = Matrix.Allocate(Rank, Rank);
    private readonly Matrix _right = Matrix.Allocate(Rank, Rank);
    private readonly double[] _values = new double[Rank];
    private Workspace _workspace = null!;

    public static IEnumerable<Backend> Available => MicroBenchmarks.AvailableBackends;

    [ParamsSource(nameof(Available))]
    public Backend Backend { get; set; }

    private ILinearAlgebra Algebra => _workspace.Algebra;

    [GlobalSetup]
    public void Setup()
    {
        _workspace = new Workspace(Backends.Get(Backend));
        var random = new Random(1);
        foreach (ref double entry in _frame.Span)
            entry = random.NextDouble() - 0.5;
        Algebra.Gram(_frame, Op.Transposed, _definite);
    }

    [Benchmark]
    public void Product() => Algebra.Multiply(_frame, Op.Plain, _definite, Op.Plain, _tall);

    [Benchmark]
    public void Gram() => Algebra.Gram(_frame, Op.Transposed, _square);

    [Benchmark]
    public void TallQr()
    {
        _frame.CopyTo(_tall);
        Algebra.Qr(_tall, _square, formQ: true, _workspace);
    }

    [Benchmark]
    public bool Cholesky()
    {
        _definite.CopyTo(_square);
        return Algebra.TryCholesky(_square);
    }

    [Benchmark]
    public void Svd()
    {
        _definite.CopyTo(_square);
        Algebra.Svd(_square, _left, _values, _right, _workspace);
    }
}
