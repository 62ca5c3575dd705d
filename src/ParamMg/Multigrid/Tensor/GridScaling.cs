using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor;

/// <summary>
/// The solver's tensors have each parameter's leaf multiplied by the roots of its values' weights. Their Euclidean
/// norms are then root mean squares over the grid, which stay ordinary numbers however many points there are.
/// </summary>
internal static class GridScaling
{
    /// <summary>A continuous parameter's values count by its distribution, and listed values equally.</summary>
    public static double[] Weights(Parameter parameter) =>
        [.. parameter.IsContinuous ? parameter.Weights : Enumerable.Repeat(1.0 / parameter.Count, parameter.Count)];

    /// <summary>
    /// A multiple of the tensor in the solver's scaling, which shares its nodes but for the leaves of unequal weights.
    /// </summary>
    public static HtBuffer Weigh(HtTensor tensor, IReadOnlyList<Parameter> parameters)
    {
        var weighted = HtBuffer.View(tensor);
        foreach (var (k, weights) in parameters.Select(Weights).Index())
        {
            int leaf = tensor.Tree.LeafOf(k + 1);
            if (!weights.AsSpan().ContainsAnyExcept(weights[0]))
                continue;
            weighted.Set(leaf, tensor.Node(leaf));
            ScaleLeaf(weighted[leaf], weights, 0.5);
        }

        return weighted;
    }

    /// <summary>
    /// The tensor in the solver's scaling, on the given tree. Its weight is on the spatial frame. What is below
    /// rounding is dropped unless it is to be kept: in an iterate, that can be all that a penalised row holds.
    /// </summary>
    public static HtBuffer Import(
        HtTensor tensor, IReadOnlyList<Parameter> parameters, DimensionTree tree, Workspace workspace,
        bool keepsAll = false)
    {
        const double Rounding = 1e-15;
        var result = new HtBuffer(tree);
        var scaled = Scaled(HtBuffer.View(tensor), parameters, 0.5);
        var moved = TreeConversion.Convert(scaled, tree, 10 * Rounding, workspace);
        var arithmetic = new TensorArithmetic(tree, workspace);
        var sum = arithmetic.Sum(1, HtBuffer.View(moved));
        if (keepsAll)
            arithmetic.Orthogonalise(sum, result);
        else
            arithmetic.Truncate(sum, new Accuracy(Rounding), result, null);
        return result;
    }

    /// <summary>
    /// The tensor with its true entries. Each leaf takes its own factors, so no node holds a huge one. Without
    /// parameters, all values have equal weights.
    /// </summary>
    public static HtTensor Export(HtBuffer scaled, IReadOnlyList<Parameter>? parameters) =>
        Scaled(scaled, parameters, -0.5);

    private static HtTensor Scaled(HtBuffer tensor, IReadOnlyList<Parameter>? parameters, double power)
    {
        var copy = tensor.ToTensor();
        for (int mode = 1; mode < copy.Tree.Modes; mode++)
        {
            var leaf = copy.Node(copy.Tree.LeafOf(mode));
            ScaleLeaf(leaf, parameters is null ? null : Weights(parameters[mode - 1]), power);
        }

        return copy;
    }

    private static void ScaleLeaf(Matrix leaf, double[]? weights, double power)
    {
        for (int i = 0; i < leaf.Rows; i++)
            leaf.RowRange(i, 1).Scale(Math.Pow(weights?[i] ?? 1.0 / leaf.Rows, power));
    }
}
