using System.Numerics.Tensors;
using static System.FormattableString;

namespace ParamMg.Problems;

/// <summary>
/// The test that σ is positive on every node throughout the parameter box. σ is affine in p, so at a node it is
/// least where each parameter takes the end of its range that lowers it.
/// </summary>
internal static class Ellipticity
{
    private const int Block = 1024;

    // A sum such as 0.9 − 3 · 0.3 is zero, though rounding leaves it positive.
    private const double Rounding = 1e-15;

    public static void Require(
        Grid grid, IReadOnlyList<Parameter> parameters, IReadOnlyList<Shape> shapes, double[][] sigma)
    {
        if (BoundsProvePositive(parameters, shapes))
            return;

        Span<double> least = stackalloc double[Block], atMinimum = stackalloc double[Block];
        Span<double> atMaximum = stackalloc double[Block];
        for (int first = 0; first < grid.NodeCount; first += Block)
        {
            int count = Math.Min(Block, grid.NodeCount - first);
            TensorPrimitives.Multiply(sigma[0].AsSpan(first, count), 1 - Rounding, least);
            for (int k = 0; k < parameters.Count; k++)
            {
                var shape = sigma[k + 1].AsSpan(first, count);
                TensorPrimitives.Multiply(shape, parameters[k].Minimum, atMinimum);
                TensorPrimitives.Multiply(shape, parameters[k].Maximum, atMaximum);
                TensorPrimitives.Min(atMinimum[..count], atMaximum[..count], atMinimum);
                TensorPrimitives.Add(least[..count], atMinimum[..count], least);
            }

            if (TensorPrimitives.Min<double>(least[..count]) <= 0)
                throw NotPositive(grid, parameters, sigma, first + TensorPrimitives.IndexOfMin<double>(least[..count]));
        }
    }

    /// <summary>The usual case, which needs no pass over the nodes.</summary>
    private static bool BoundsProvePositive(IReadOnlyList<Parameter> parameters, IReadOnlyList<Shape> shapes)
    {
        double least = shapes[0].Bounds.Least * (1 - Rounding);
        for (int k = 0; k < parameters.Count; k++)
        {
            var ((a, b), low, high) = (shapes[k + 1].Bounds, parameters[k].Minimum, parameters[k].Maximum);
            least += Math.Min(Math.Min(a * low, a * high), Math.Min(b * low, b * high));
        }

        return least > 0;
    }

    private static InputException NotPositive(
        Grid grid, IReadOnlyList<Parameter> parameters, double[][] sigma, int node)
    {
        var point = new double[parameters.Count];
        double value = sigma[0][node];
        for (int k = 0; k < point.Length; k++)
        {
            point[k] = sigma[k + 1][node] >= 0 ? parameters[k].Minimum : parameters[k].Maximum;
            value += point[k] * sigma[k + 1][node];
        }

        string when = point.Length == 0 ? "" : $" when {Parameter.Describe(parameters, point)}";
        return new InputException(
            Invariant($"sigma is {Math.Min(value, 0):G6} at the node {grid.DescribeNode(node)}{when}. ") +
            "It must be positive on every node for all parameter values. Raise sigma or narrow the ranges.");
    }
}
