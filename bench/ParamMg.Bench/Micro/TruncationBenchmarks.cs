using BenchmarkDotNet.Attributes;
using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Bench.Micro;

/// <summary>Truncating sums of tensors with 63 × 63 unknowns and four parameters, on one thread.</summary>
public class TruncationBenchmarks
{
    private const int Unknowns = 63 * 63;
    private const int Rank = 60;

    private readonly DimensionTree _tree = DimensionTree.Linear(5);
    private Truncator _truncator = null!;
    private TensorSum _sum = null!;
    private TensorSum _product = null!;
    private HtBuffer _result = null!;
    private HtBuffer _sketched = null!;
    private Workspace _workspace = null!;

    public static IEnumerable<Backend> Available => MicroBenchmarks.AvailableBackends;

    [ParamsSource(nameof(Available))]
    public Backend Backend { get; set; }

    [GlobalSetup]
    public void Setup() => Prepare(Backends.Get(Backend));

    [Benchmark]
    public double SumByGram() => _truncator.Truncate(_sum, new Accuracy(1e-3), _result, _workspace).Error;

    [Benchmark]
    public double SumByQrAndSvd() => _truncator.Truncate(_sum, new Accuracy(1e-8), _result, _workspace).Error;

    [Benchmark]
    public double ProductBySketch() => _truncator.Compress(_product, new Accuracy(1e-3), _sketched, _workspace).Error;

    [Benchmark]
    public double ProductByGram() => _truncator.Truncate(_product, new Accuracy(1e-3), _result, _workspace).Error;

    internal void Prepare(ILinearAlgebra algebra)
    {
        var random = new Random(1);
        (_workspace, _truncator) = (new Workspace(algebra), new Truncator(_tree));
        (_result, _sketched) = (new HtBuffer(_tree), new HtBuffer(_tree));
        HtTensor x = Decaying(random, Rank, 8), y = Decaying(random, Rank, 8);
        _sum = new TensorSum(_tree).Add(1, x).Add(1, y);
        _product = new TensorSum(_tree).Add(1, x, new HadamardOperator(Decaying(random, 8, 3)));
    }

    /// <summary>A random tensor whose singular values fall over about six decades.</summary>
    private HtTensor Decaying(Random random, int rank, int leafRank)
    {
        var nodes = new Matrix[_tree.NodeCount];
        for (int node = nodes.Length - 1; node >= 0; node--)
        {
            int rows = node == 1 ? Unknowns
                : _tree.IsLeaf(node) ? 101
                : nodes[_tree.Left(node)].Columns * nodes[_tree.Right(node)].Columns;
            int columns = node == 0 ? 1 : node > 1 && _tree.IsLeaf(node) ? leafRank : Math.Min(rank, rows);
            nodes[node] = Matrix.Allocate(rows, columns);
            for (int j = 0; j < columns; j++)
            {
                foreach (ref double entry in nodes[node].Column(j))
                    entry = (random.NextDouble() - 0.5) * Math.Pow(1e-5, (double)j / columns);
            }
        }

        return new HtTensor(_tree, nodes);
    }
}
