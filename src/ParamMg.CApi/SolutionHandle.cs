using ParamMg.Problems;
using ParamMg.Solutions;

namespace ParamMg.CApi;

internal sealed class SolutionHandle(Solution solution) : DescribedHandle
{
    public Solution Solution { get; } = solution;

    public override int Unknowns => Solution.Unknowns;

    public override IReadOnlyList<Parameter> Parameters => Solution.Parameters;

    public override IReadOnlyList<Output> Outputs => Solution.Outputs;
}
