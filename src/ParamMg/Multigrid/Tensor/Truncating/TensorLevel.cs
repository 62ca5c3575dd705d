using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>One level of tensor multigrid: its operators, and its iterate u and right-hand side f.</summary>
/// <param name="matrix">A(p) on this level.</param>
/// <param name="smoother">The smoother.</param>
/// <param name="metric">The norm in which u is truncated, or null for the Euclidean one.</param>
/// <param name="arithmetic">The solve's arithmetic.</param>
internal sealed class TensorLevel(
    AffineOperator matrix, TensorSmoother smoother, EnergyMetric? metric, TensorArithmetic arithmetic)
{
    private readonly HtBuffer _defect = new(matrix.Tree);

    public AffineOperator Matrix { get; } = matrix;

    public TensorSmoother Smoother { get; } = smoother;

    public EnergyMetric? Metric { get; } = metric;

    public HtBuffer U { get; } = new(matrix.Tree);

    public HtBuffer F { get; } = new(matrix.Tree);

    /// <summary>While this is set, u is zero whatever it holds.</summary>
    public bool IsZero { get; set; }

    /// <summary>
    /// f − A u, to be read only. It is no more accurate than f: what remains of it below that is the noise of earlier
    /// truncations, which has high rank.
    /// </summary>
    public HtBuffer Defect()
    {
        if (IsZero)
            return F;
        double floor = arithmetic.Inner.Relative * TensorArithmetic.Norm(F);
        arithmetic.Compress(arithmetic.Sum(1, F).Add(-1, U, Matrix), _defect, floor: floor);
        return _defect;
    }

    public void Smooth(int steps)
    {
        for (int step = 0; step < steps; step++)
            Add(Smoother.Omega, Defect(), Smoother.Inverse);
    }

    /// <summary>u += factor · applied · correction.</summary>
    public void Add(double factor, HtBuffer correction, TreeOperator? applied = null)
    {
        var sum = arithmetic.Sum(factor, correction, applied);
        arithmetic.Compress(IsZero ? sum : sum.Add(1, U), U, Metric);
        IsZero = false;
    }
}
