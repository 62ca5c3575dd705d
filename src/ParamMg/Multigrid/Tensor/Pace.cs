namespace ParamMg.Multigrid.Tensor;

/// <summary>What an iteration must show to be allowed to go on.</summary>
/// <param name="Patience">How many steps in a row may pass without progress.</param>
/// <param name="Progress">The share of the misfit that must go for it to count as progress.</param>
/// <param name="Rise">The factor by which the misfit must have risen at the end to show divergence.</param>
internal readonly record struct Pace(int Patience, double Progress, double Rise);
