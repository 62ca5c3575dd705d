using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>Conjugate gradients' view of one node of a tensor: a matrix, which nothing truncates.</summary>
internal abstract class MatrixKrylovSpace(Workspace workspace) : IKrylovSpace<double>
{
    private Matrix _x;
    private Matrix _residual;
    private Matrix _preconditioned;
    private Matrix _direction;
    private Matrix _image;

    protected Workspace Workspace { get; } = workspace;

    public void Precondition() => _preconditioned = Precondition(_residual);

    public double Coupling() => Entrywise.Dot(_preconditioned, _image, Workspace);

    public void StartDirection() => Entrywise.Copy(_preconditioned, _direction, Workspace);

    public void TurnDirection(double beta) =>
        Entrywise.MultiplyAdd(beta, _direction, _preconditioned, _direction, Workspace);

    public (double Energy, double Slope) MeasureDirection()
    {
        Apply(_direction, _image);
        double energy = Entrywise.Dot(_direction, _image, Workspace);
        if (energy < 0)
            throw Curvature.Negative();
        return energy == 0 ? (1, 0) : (energy, Entrywise.Dot(_direction, _residual, Workspace));
    }

    public void Advance(double alpha)
    {
        Entrywise.MultiplyAdd(alpha, _direction, _x, _x, Workspace);
        Entrywise.MultiplyAdd(-alpha, _image, _residual, _residual, Workspace);
    }

    /// <summary>Improves x and its residual, by at least one step, until its size meets the goal, if it does.</summary>
    protected bool Iterate(Matrix x, Matrix residual, double goal, int mostSteps)
    {
        using var scope = Workspace.Enter();
        (_x, _residual) = (x, residual);
        (_direction, _image) = (Workspace.Take(x.Rows, x.Columns), Workspace.Take(x.Rows, x.Columns));
        var cg = default(FlexibleCg<double>);
        for (int step = 0; step < mostSteps; step++)
        {
            cg.Step(this);
            if (!(Size(residual) > goal))
                return true;
        }

        return false;
    }

    /// <summary>y = A x.</summary>
    protected abstract void Apply(Matrix x, Matrix y);

    /// <summary>The result stays valid until the next call.</summary>
    protected abstract Matrix Precondition(Matrix residual);

    protected abstract double Size(Matrix residual);
}
