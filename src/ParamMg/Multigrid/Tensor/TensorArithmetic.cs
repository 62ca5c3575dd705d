using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor;

/// <summary>The truncated arithmetic that all parts of one solve share. It builds one sum at a time.</summary>
internal sealed class TensorArithmetic(DimensionTree tree, Workspace workspace, int seed = 0)
{
    private readonly Truncator _truncator = new(tree, seed);
    private readonly SumProjector _projector = new(tree);
    private readonly TensorSum _sum = new(tree);

    public DimensionTree Tree { get; } = tree;

    public int Seed { get; } = seed;

    public Workspace Workspace { get; } = workspace;

    /// <summary>The accuracy inside a cycle.</summary>
    public Accuracy Inner { get; set; }

    /// <summary>Watched before each truncation, so that a long cycle can be abandoned.</summary>
    public CancellationToken Abandon { get; set; }

    /// <summary>The norm of a tensor that was truncated without a metric, so that its spatial frame holds it.</summary>
    public static double Norm(HtBuffer tensor) => Math.Sqrt(tensor[tensor.Tree.Carrier].SumOfSquares());

    /// <summary>Makes the random sketches from here on depend only on the seed and this number.</summary>
    public void Reseed(double key) => _truncator.Reseed(BitConverter.DoubleToUInt64Bits(key));

    /// <summary>Starts a sum, in place of the last one.</summary>
    public TensorSum Sum(double factor, HtBuffer tensor, TreeOperator? applied = null) =>
        _sum.Clear().Add(factor, tensor, applied);

    public double Norm(TensorSum sum, IFrameMetric metric) => _truncator.Norm(sum, metric, Workspace);

    /// <summary>The sum, exactly, in orthonormal bases that span all its terms.</summary>
    public void Orthogonalise(TensorSum sum, HtBuffer result) =>
        result.ScaleByPowerOfTwo(_projector.Orthogonalise(sum, result, Workspace), Tree.Carrier);

    public double InnerProduct(HtBuffer x, TensorSum sum) => _truncator.InnerProduct(x, sum, Workspace);

    /// <summary>
    /// Truncates to the inner accuracy, or to the floor if that is looser. The error is not guaranteed.
    /// </summary>
    public Truncated Compress(TensorSum sum, HtBuffer result, ISketchedMetric? metric = null, double floor = 0) =>
        Compress(sum, Inner with { Absolute = floor }, result, metric);

    public Truncated Compress(TensorSum sum, Accuracy accuracy, HtBuffer result, ISketchedMetric? metric = null)
    {
        Abandon.ThrowIfCancellationRequested();
        return _truncator.Compress(sum, accuracy, result, Workspace, metric);
    }

    /// <inheritdoc cref="Truncator.EstimateNorm"/>
    public double EstimateNorm(TensorSum sum, Accuracy accuracy, HtBuffer similar)
    {
        Abandon.ThrowIfCancellationRequested();
        return _truncator.EstimateNorm(sum, accuracy, similar, Workspace);
    }

    public Truncated Truncate(TensorSum sum, Accuracy accuracy, HtBuffer result, IFrameMetric? metric)
    {
        Abandon.ThrowIfCancellationRequested();
        return _truncator.Truncate(sum, accuracy, result, Workspace, metric);
    }
}
