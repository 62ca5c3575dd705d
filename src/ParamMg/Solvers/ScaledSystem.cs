using ParamMg.Multigrid.Tensor;
using ParamMg.Tensors;

namespace ParamMg.Solvers;

/// <summary>
/// A run's system as tensor multigrid sees it: in the weights of <see cref="GridScaling"/>, and with a load of norm
/// one, so that the units of f cannot matter.
/// </summary>
internal sealed class ScaledSystem
{
    private readonly SolveRun _run;
    private readonly double _unit;

    public ScaledSystem(SolveRun run)
    {
        _run = run;
        Tree = SolutionTensors.Tree(run.Options.Tree, [.. Enumerable.Range(1, run.System.Parameters.Count)]);
        var given = run.RightHandSide ?? LoadTensor.Of(run.System, Tree, run.Workspace);
        Load = GridScaling.Import(given, run.System.Parameters, Tree, run.Workspace);
        int exponent = TermScales.Normalise(Load[Tree.Carrier]);
        double norm = TensorArithmetic.Norm(Load);
        if (norm > 0)
            Load[Tree.Carrier].Scale(1 / norm);
        _unit = Math.ScaleB(norm, exponent);
        Coefficients = new TermCoefficients(run.System);
    }

    public DimensionTree Tree { get; }

    public HtBuffer Load { get; }

    public bool HasLoad => _unit != 0;

    public TermCoefficients Coefficients { get; }

    public double ExactResidual(HtBuffer iterate) =>
        TensorResidual.Norm(new AffineOperator(Tree, _run.System.Matrix, Coefficients), Load, iterate, _run.Workspace);

    public HtBuffer Import(HtTensor solution)
    {
        var iterate = GridScaling.Import(solution, _run.System.Parameters, Tree, _run.Workspace, keepsAll: true);
        iterate[Tree.Carrier].Scale(1 / _unit);
        return iterate;
    }

    public HtTensor Export(HtBuffer iterate)
    {
        var solution = GridScaling.Export(iterate, _run.System.Parameters);
        solution.Node(Tree.Carrier).Scale(_unit);
        return solution;
    }
}
