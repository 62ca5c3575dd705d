using ParamMg.Solvers.ErrorControl;
using ParamMg.Tensors;

namespace ParamMg.Solvers;

/// <summary>
/// Tensor multigrid on the system as it is given, as in the paper; or for the difference from the central field, where
/// a penalty's load would take the digits that the rest needs.
/// </summary>
internal static class ShiftedMultigrid
{
    /// <summary>The shift is used if it leaves less than this share of the load. Scaled rows cope with more.</summary>
    private const double Swamped = 1e-9;

    public static MethodResult Solve(SolveRun run)
    {
        if (run is not { RightHandSide: null, CentralField: { } central, Shortfall: { } shortfallOf })
            return TensorMultigrid.Solve(run);
        var shifted = Shift.By(run.System, [.. central.Column(0)]);
        double share = Math.Sqrt(LoadNorm.Of(shifted, run.Workspace).Square / run.LoadNorm.Square);
        if (share is not (> 0 and < Swamped))
            return TensorMultigrid.Solve(run);

        HtTensor Plus(double factor, HtTensor tensor) => HtAlgebra.Add(
            1, tensor, factor, SolutionTensors.Constant(run.System, central, tensor.Tree), run.Workspace);

        // Both systems have the same residual vectors, beside loads of different sizes.
        var demands = run.Options.Demands;
        double tolerance = Math.Min(demands.Residual / share ?? 1, TensorGoal.LoosestResidual);
        var result = TensorMultigrid.Solve(run with
        {
            System = shifted,
            Options = run.Options with { Tolerance = tolerance, Error = demands.Error },
            Initial = run.Initial is null ? null : Plus(-1, run.Initial),
            CentralField = null,
            Shortfall = difference => shortfallOf(Plus(1, difference)),
        });
        return result with
        {
            Tensor = Plus(1, result.Tensor),
            Residual = share * result.Residual,
            History = [.. result.History.Select(residual => share * residual)],
        };
    }
}
