using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>Between HT tensors and dense arrays whose first mode is fastest.</summary>
internal static class DenseConversion
{
    // Singular values below this share of the largest are rounding.
    private const double Rounding = 1e-14;

    /// <summary>From the leaves to the root, an SVD splits each node off what remains of the array.</summary>
    public static HtTensor FromDense(
        ReadOnlySpan<double> values, IReadOnlyList<int> shape, DimensionTree tree, Workspace workspace)
    {
        var rest = Matrix.Allocate(values.Length, 1);
        int at = 0;
        foreach (int position in PositionsInLeafOrder(shape, tree))
            rest[at++, 0] = values[position];

        var nodes = new Matrix[tree.NodeCount];
        for (int node = nodes.Length - 1, before = values.Length; node > 0; node--)
        {
            // The indices of rest are the leaves before this node, then this node, then the subtrees already done.
            int size = tree.IsLeaf(node)
                ? shape[tree.Mode(node)]
                : nodes[tree.Left(node)].Columns * nodes[tree.Right(node)].Columns;
            before /= tree.IsLeaf(node) ? size : 1;
            (nodes[node], rest) = SplitOff(rest, before, size, workspace);
        }

        nodes[0] = rest.Reshape(rest.Span.Length, 1).Clone();
        return new HtTensor(tree, nodes);
    }

    public static double[] ToDense(HtTensor tensor, Workspace workspace)
    {
        var (tree, frames) = (tensor.Tree, new Matrix[tensor.Tree.NodeCount]);
        for (int node = frames.Length - 1; node >= 0; node--)
        {
            using var scope = workspace.Enter();
            frames[node] = tree.IsLeaf(node)
                ? tensor.Node(node)
                : ModeProducts.Lift(frames[tree.Left(node)], frames[tree.Right(node)], tensor.Node(node), workspace)
                    .Clone();
        }

        var values = new double[frames[0].Rows];
        int at = 0;
        foreach (int position in PositionsInLeafOrder(tensor.Shape, tree))
            values[position] = frames[0][at++, 0];
        return values;
    }

    /// <summary>
    /// An orthonormal basis for the middle index of a before × size × after array, and the array in it.
    /// </summary>
    private static (Matrix Basis, Matrix Remainder) SplitOff(Matrix array, int before, int size, Workspace workspace)
    {
        using var scope = workspace.Enter();
        int after = array.Span.Length / (before * size), count = Math.Min(after * before, size);
        var unfolded = ModeProducts.Transposed(array.Reshape(before * size, after), workspace)
            .Reshape(after * before, size);
        var (left, right) = (workspace.Take(unfolded.Rows, count), workspace.Take(count, size));
        var values = workspace.TakeSpan<double>(count);
        workspace.Algebra.Svd(unfolded, left, values, right, workspace);

        int rank = 0;
        for (; rank < count && (rank == 0 || values[rank] > Rounding * values[0]); rank++)
            left.ColumnRange(rank, 1).Scale(values[rank]);
        var (basis, remainder) = (Matrix.Allocate(size, rank), array.Reshape(before * rank, after));
        right.RowRange(0, rank).TransposeTo(basis);
        left.Reshape(after, before * rank).TransposeTo(remainder);
        return (basis, remainder);
    }

    /// <summary>The place in the dense array of each entry in turn, when the leftmost leaf runs fastest.</summary>
    private static IEnumerable<int> PositionsInLeafOrder(IReadOnlyList<int> shape, DimensionTree tree)
    {
        int[] order = tree.ModesBelow(0), index = new int[shape.Count], strides = new int[shape.Count + 1];
        strides[0] = 1;
        for (int mode = 0; mode < shape.Count; mode++)
            strides[mode + 1] = strides[mode] * shape[mode];

        for (int entry = 0, position = 0; entry < strides[^1]; entry++)
        {
            yield return position;
            foreach (int mode in order)
            {
                position += strides[mode];
                if (++index[mode] < shape[mode])
                    break;
                (index[mode], position) = (0, position - strides[mode + 1]);
            }
        }
    }
}
