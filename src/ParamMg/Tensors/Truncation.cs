namespace ParamMg.Tensors;

/// <summary>The result of <see cref="HtTensor.Truncate"/>.</summary>
/// <param name="Tensor">The truncated tensor.</param>
/// <param name="ErrorBound">A bound on the Euclidean norm of its difference from the original.</param>
/// <param name="RankCapHit">Whether the cap on the ranks made the error greater than the tolerances allow.</param>
public sealed record Truncation(HtTensor Tensor, double ErrorBound, bool RankCapHit);
