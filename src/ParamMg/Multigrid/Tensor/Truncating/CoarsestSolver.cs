using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// Solves the coarsest level by tensor CG, as accurately as the cycle's arithmetic warrants. The preconditioner is the
/// inverse at a central point. Under high contrast it is far too stiff where a coefficient is low, so the smoother's
/// inverse diagonal is added, which follows p.
/// </summary>
internal sealed class CoarsestSolver : TensorKrylovSpace
{
    private const int MostSteps = 60;
    private const double ShareOfSmoother = 0.5;
    private const double TightestTolerance = 1e-3;

    private readonly Matrix _factor;
    private readonly bool _addsSmoother;
    private readonly HtBuffer _residual;
    private readonly HtBuffer _preconditioned;
    private double _goal;
    private double _remaining;

    public CoarsestSolver(TensorLevel level, AffineSystem system, bool highContrast, TensorArithmetic arithmetic)
        : base(level, arithmetic)
    {
        (_residual, _preconditioned) = (new HtBuffer(arithmetic.Tree), new HtBuffer(arithmetic.Tree));
        _addsSmoother = highContrast && level.Smoother.Inverse is not null;
        double[] centre = system.Space.Centre, factors = new double[system.Coefficients.Count];
        system.FactorsAt(centre, factors);
        _factor = FixedMatrix.Dense(FixedMatrix.Of(level.Matrix.Matrix, factors), 0);
        if (!arithmetic.Workspace.Algebra.TryCholesky(_factor))
            throw Definiteness.Failure(system, centre);
    }

    protected override HtBuffer Preconditioned => _preconditioned;

    /// <summary>Improves the level's u, which may be marked as zero.</summary>
    public void Solve()
    {
        _residual.CopyFrom(Level.Defect());
        _goal = Math.Max(Arithmetic.Inner.Relative, TightestTolerance) * TensorArithmetic.Norm(_residual);
        var cg = default(FlexibleCg<double>);
        int steps = 0;
        do
            cg.Step(this);
        while (_remaining > _goal && ++steps < MostSteps);
    }

    public override void Precondition()
    {
        var algebra = Arithmetic.Workspace.Algebra;
        _preconditioned.CopyFrom(_residual);
        algebra.SolveTriangular(Side.Left, _factor, Op.Plain, _preconditioned[Arithmetic.Tree.Carrier]);
        algebra.SolveTriangular(Side.Left, _factor, Op.Transposed, _preconditioned[Arithmetic.Tree.Carrier]);
        if (_addsSmoother)
        {
            var sum = Arithmetic.Sum(1, _preconditioned).Add(ShareOfSmoother, _residual, Level.Smoother.Inverse);
            Arithmetic.Compress(sum, _preconditioned, Level.Metric);
        }
    }

    public override void Advance(double alpha)
    {
        Level.Add(alpha, Direction);
        _remaining =
            Arithmetic.Compress(Residual().Add(-alpha, Direction, Level.Matrix), _residual, floor: _goal / 4).Norm;
    }

    protected override TensorSum Residual() => Arithmetic.Sum(1, _residual);
}
