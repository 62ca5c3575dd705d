using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>Finds the best spatial frame for given functions of the parameters, by CG around the cycle.</summary>
/// <param name="space">The cycle.</param>
/// <param name="rows">The scaling of the rows in which residuals are measured.</param>
/// <param name="byFactor">See <see cref="CycleSettings.DivideByFactor"/>.</param>
/// <param name="arithmetic">The solve's arithmetic.</param>
internal sealed class FrameSolver(
    FrameCycleSpace space, RowScaling rows, Func<Matrix, bool>? byFactor, TensorArithmetic arithmetic)
    : MatrixKrylovSpace(arithmetic.Workspace)
{
    private const int MostCycles = 30;

    private FrameCoefficients _coefficients = null!;
    private bool _usesFactor;
    private Matrix _divided;

    public bool HasUsedFactor { get; private set; }

    /// <summary>Improves the frame until its residual meets the goal. f is loadFrame · loadWeightsᵀ.</summary>
    public void Solve(FrameCoefficients coefficients, Matrix loadFrame, Matrix loadWeights, Matrix frame, double goal)
    {
        using var scope = Workspace.Enter();
        _coefficients = coefficients;
        var residual = Workspace.Take(frame.Rows, frame.Columns);
        space.Prepare(coefficients);
        space.Levels[0].AddProduct(coefficients, default, -1, frame, residual, Workspace);
        TallMatrices.Multiply(loadFrame, loadWeights, Op.Transposed, residual, Workspace, beta: 1);
        if (!Improve(frame, residual, goal) && byFactor is not null)
        {
            // The cycle follows p but may miss soft modes, and the factor is the reverse. Whichever works stays.
            _usesFactor = !_usesFactor;
            Improve(frame, residual, goal);
        }
    }

    protected override void Apply(Matrix x, Matrix y) =>
        space.Levels[0].AddProduct(_coefficients, default, 1, x, y, Workspace);

    protected override Matrix Precondition(Matrix residual)
    {
        arithmetic.Abandon.ThrowIfCancellationRequested();
        if (!_usesFactor)
            return space.Run(residual);
        Entrywise.Copy(residual, _divided, Workspace);
        _usesFactor = byFactor!(_divided);
        HasUsedFactor |= _usesFactor;
        return _usesFactor ? _divided : space.Run(residual);
    }

    protected override double Size(Matrix residual) => rows.Norm(residual, Workspace);

    private bool Improve(Matrix frame, Matrix residual, double goal)
    {
        using var scope = Workspace.Enter();
        _divided = _usesFactor ? Workspace.Take(frame.Rows, frame.Columns) : default;
        return Iterate(frame, residual, goal, MostCycles);
    }
}
