using ParamMg.Problems;
using ParamMg.Report;
using ParamMg.Solutions;

namespace ParamMg.CApi;

internal sealed class SolutionHandle(Solution solution) : DescribedHandle
{
    public Solution Solution { get; } = solution;

    public override int Unknowns => Solution.Unknowns;

    public override IReadOnlyList<Parameter> Parameters => Solution.Parameters;

    public override IReadOnlyList<Output> Outputs => Solution.Outputs;

    /// <summary>Why the solve fell short, and what to do; null if it converged.</summary>
    public string? Shortfall => Solution.Report is { Converged: false } report
        ? $"The solve did not converge, and ended at a residual of {Wording.Number(report.Residual, 3)}: " +
            $"{Wording.Shortfall(report)}. {Wording.Remedy(report)}"
        : null;

    public static Status With(nint solution, Action<SolutionHandle> call) =>
        Boundary.Run(() => call(Get<SolutionHandle>(solution)));
}
