using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor;

/// <summary>
/// The solver's tensors have each parameter's leaf divided by the root of its size. Their Euclidean norms are then
/// root mean squares over the grid, which stay ordinary numbers however many points there are.
/// </summary>
internal static class GridScaling
{
    /// <summary>The tensor in the solver's scaling, on the given tree. Its weight is on the spatial frame.</summary>
    public static HtBuffer Import(HtTensor tensor, DimensionTree tree, Workspace workspace)
    {
        const double Rounding = 1e-15;
        var scaled = new HtBuffer(tensor.Tree);
        scaled.CopyFrom(HtBuffer.View(tensor));
        ScaleLeaves(scaled, -0.5);

        var result = new HtBuffer(tree);
        var moved = TreeConversion.Convert(scaled.ToTensor(), tree, 10 * Rounding, workspace);
        new Truncator(tree).Truncate(new TensorSum(tree).Add(1, moved), new Accuracy(Rounding), result, workspace);
        return result;
    }

    /// <summary>
    /// The tensor with its true entries. Each leaf takes its own factor, so no node holds a huge one.
    /// </summary>
    public static HtTensor Export(HtBuffer scaled)
    {
        var tensor = scaled.ToTensor();
        ScaleLeaves(HtBuffer.View(tensor), 0.5);
        return tensor;
    }

    private static void ScaleLeaves(HtBuffer tensor, double power)
    {
        for (int mode = 1; mode < tensor.Tree.Modes; mode++)
        {
            var leaf = tensor[tensor.Tree.LeafOf(mode)];
            leaf.Scale(Math.Pow(leaf.Rows, power));
        }
    }
}
