using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Tensors;

namespace ParamMg.Solvers;

/// <summary>
/// What a method is given. The system has at least one unknown, and has passed the test for definiteness. Tensors
/// are on its free unknowns, and their shapes have been checked; their trees are as the user brought them.
/// </summary>
internal sealed record SolveRun(AffineSystem System, SolverOptions Options, Workspace Workspace)
{
    public HtTensor? Initial { get; init; }

    public HtTensor? RightHandSide { get; init; }

    public IProgress<SolveProgress>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }
}

/// <summary>What a method returns. The residual is the true one of this tensor, over the whole grid.</summary>
internal sealed record MethodResult(
    HtTensor Tensor, StopReason StopReason, int Iterations, double Residual, IReadOnlyList<double> History)
{
    public string? Smoother { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];
}
