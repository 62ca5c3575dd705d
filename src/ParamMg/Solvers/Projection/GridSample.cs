using ParamMg.Dense;

namespace ParamMg.Solvers.Projection;

/// <summary>Points of the parameter grid, one a column, and scales that make up for the way they were drawn.</summary>
/// <param name="Points">Parameters that were not drawn are 1, so that they drop out of products.</param>
/// <param name="Scales">The mean of (scale × quantity)² over the points estimates the quantity's mean square.</param>
/// <param name="IsWholeGrid">Whether the points are all there are, which makes that mean exact.</param>
internal sealed record GridSample(Matrix Points, double[] Scales, bool IsWholeGrid)
{
    public int Count => Scales.Length;
}
