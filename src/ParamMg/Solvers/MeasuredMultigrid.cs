using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Solvers.ErrorControl;

namespace ParamMg.Solvers;

/// <summary>Tensor multigrid under error control: the reference chooses its values and measures its tensors.</summary>
internal static class MeasuredMultigrid
{
    // Multigrid cannot lower the error of interpolation. Where it stagnates, it gets values that aim this much below
    // what was missed, and again for as long as that leaves less than the same share of the error.
    private const double FinerValues = 0.5;

    public static (MethodResult, Candidate) Solve(
        SolveRun run, Reference reference, TensorJudge judge, ISampleSolver samples)
    {
        reference.Grow(double.PositiveInfinity, thoroughness: 1);
        var workspace = run.Workspace;
        if (samples.Factorisations > 0)
            run = run with { DivideByFactor = vectors => samples.TryPrecondition(vectors, workspace) };

        double aim = 1;
        var (result, judged) = SolveOn(reference.ChooseValues(aim), run, reference, judge);
        double before = double.PositiveInfinity;
        while (result.StopReason == StopReason.Stagnated && !reference.IsHopeless && run.Options.Truncation is null
            && judged.Errors.Shortfall is > 1 and var shortfall && shortfall < FinerValues * before)
        {
            (before, aim) = (shortfall, aim * FinerValues / shortfall);
            var finer = reference.ChooseValues(aim);
            int? left = run.Options.MaxIterations - result.Iterations;
            if (left <= 0 || ValueCount(finer) <= ValueCount(judged.System))
                break;
            var rest = run with { Options = run.Options with { MaxIterations = left } };
            var (next, nextJudged) = SolveOn(finer, rest, reference, judge);
            if (!(nextJudged.Errors.Shortfall < shortfall))
                break;
            double[] history = [.. result.History, .. next.History];
            (result, judged) = (next with { Iterations = history.Length, History = history }, nextJudged);
        }

        return (result, judged);
    }

    private static int ValueCount(AffineSystem system) => system.Parameters.Sum(static parameter => parameter.Count);

    private static (MethodResult, Candidate) SolveOn(
        AffineSystem system, SolveRun run, Reference reference, TensorJudge judge)
    {
        bool fits = run.Initial?.Shape.Skip(1).SequenceEqual(system.Parameters.Select(static p => p.Count)) == true;
        var yardstick = new Yardstick(reference, judge, system);

        // Only where the frame has found an offset or a penalty can a shift pay.
        Func<SolveRun, MethodResult> solve =
            reference.Model.Frame.Offset > 0 ? ShiftedMultigrid.Solve : TensorMultigrid.Solve;
        var result = solve(run with
        {
            System = system,
            Initial = fits ? run.Initial : null,
            CentralField = reference.CentralField(),
            Shortfall = tensor => yardstick.Measure(tensor).Shortfall,
        });
        var kind = run.Options.Demands.Residual is null ? ResidualKind.Sampled : ResidualKind.Exact;
        var errors = yardstick.Measure(result.Tensor);
        return (result, new Candidate(result.Tensor, system, false, errors, result.Residual, kind, 0));
    }
}
