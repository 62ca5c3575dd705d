using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Tensors;

namespace ParamMg.Solvers;

internal static class Pending
{
    public static (HtTensor, double) Balanced(SolveRun run, HtTensor tensor) => throw new NotSupportedException("balanced");

    public static HtTensor Expand(Constraints constraints, HtTensor tensor, Workspace workspace) => throw new NotSupportedException("expand");

    public static HtTensor Restrict(Constraints constraints, HtTensor tensor) => throw new NotSupportedException("restrict");

    public static MethodResult TensorMultigrid(SolveRun run) => throw new NotSupportedException("tensor multigrid");
}
