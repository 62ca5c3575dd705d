using ParamMg.Solutions;
using ParamMg.Tensors;

namespace ParamMg.Solvers;

/// <summary>What a method returns. The residual is the true one of this tensor, over the whole grid.</summary>
internal sealed record MethodResult(
    HtTensor Tensor, StopReason StopReason, int Iterations, double Residual, IReadOnlyList<double> History)
{
    public string? Smoother { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];
}
