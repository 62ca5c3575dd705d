using ParamMg.Dense;

namespace ParamMg.Solvers.Frames;

/// <summary>
/// Several systems for each point: node a adds Shifts[a] times Operator, and weights load term t by
/// LoadWeights[t, a].
/// </summary>
internal sealed record NodeRule(Matrix? Operator, double[] Shifts, Matrix LoadWeights);
