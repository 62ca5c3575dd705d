using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// Conjugate gradients' view of HT tensors. The direction is truncated and the inner products are exact, so each step
/// is the best one along the direction that is really taken.
/// </summary>
internal abstract class TensorKrylovSpace(TensorLevel level, TensorArithmetic arithmetic) : IKrylovSpace<double>
{
    protected TensorLevel Level { get; } = level;

    protected TensorArithmetic Arithmetic { get; } = arithmetic;

    protected HtBuffer Direction { get; } = new(arithmetic.Tree);

    protected abstract HtBuffer Preconditioned { get; }

    public abstract void Precondition();

    public double Coupling() => Arithmetic.InnerProduct(Preconditioned, Arithmetic.Sum(1, Direction, Level.Matrix));

    public void StartDirection() => Direction.CopyFrom(Preconditioned);

    public void TurnDirection(double beta) =>
        Arithmetic.Compress(Arithmetic.Sum(1, Preconditioned).Add(beta, Direction), Direction, Level.Metric);

    public (double Energy, double Slope) MeasureDirection()
    {
        double energy = Arithmetic.InnerProduct(Direction, Arithmetic.Sum(1, Direction, Level.Matrix));
        if (energy < 0)
            throw Curvature.Negative();

        // A direction that is zero, as a defect may be that the coarse level cannot see, gives a step of zero.
        return energy == 0 ? (1, 0) : (energy, Arithmetic.InnerProduct(Direction, Residual()));
    }

    public abstract void Advance(double alpha);

    protected abstract TensorSum Residual();
}
