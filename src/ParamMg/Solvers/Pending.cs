using ParamMg.Tensors;

namespace ParamMg.Solvers;

internal static class Pending
{
    public static (HtTensor, double) Balanced(SolveRun run, HtTensor tensor) => throw new NotSupportedException("balanced");

    public static MethodResult TensorMultigrid(SolveRun run) => throw new NotSupportedException("tensor multigrid");
}
