using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// Part of an HT tensor, whose top may have any rank: its nodes in pre-order, with the mode of each leaf and −1 for
/// each inner node. Operations that remove or rearrange modes cut tensors into branches and join them again.
/// </summary>
internal readonly record struct Branch((int Mode, Matrix Values)[] Nodes)
{
    /// <summary>A node and all below it.</summary>
    public static Branch Below(HtTensor tensor, int node) =>
        new([.. Enumerable.Range(node, tensor.Tree.End(node) - node)
            .Select(i => (tensor.Tree.Mode(i), tensor.Node(i)))]);

    /// <summary>
    /// All that is not below a node other than the root, turned over so that the cut edge is its top.
    /// </summary>
    public static Branch Outside(HtTensor tensor, int node, Workspace workspace)
    {
        var (tree, path) = (tensor.Tree, new Stack<int>());
        for (int step = node; step > 0; step = tree.Parent(step))
            path.Push(step);

        Branch? outside = null;
        foreach (int step in path)
        {
            using var scope = workspace.Enter();
            var (sibling, turned) = Turn(tensor, step, workspace);
            var beside = Below(tensor, sibling);
            outside = outside is { } above ? Join(beside, above, turned.Clone()) : beside.Times(turned, workspace);
        }

        return outside!.Value;
    }

    /// <summary>The whole tensor without a leaf, whose frame is replaced by a single row.</summary>
    public static Branch Without(HtTensor tensor, int leaf, Matrix row, Workspace workspace)
    {
        var (sibling, turned) = Turn(tensor, leaf, workspace);
        int parent = tensor.Tree.Parent(leaf);
        var mixing = ModeProducts.MapLast(row, turned, workspace).Reshape(tensor.Ranks[sibling], tensor.Ranks[parent]);
        var (all, raised) = (Below(tensor, 0).Nodes, Below(tensor, sibling).Times(mixing, workspace).Nodes);
        return new([.. all[..parent], .. raised, .. all[tensor.Tree.End(parent)..]]);
    }

    public static Branch Join(Branch left, Branch right, Matrix transfer) =>
        new([(-1, transfer), .. left.Nodes, .. right.Nodes]);

    public Branch Relabel(Func<int, int> newMode) =>
        new(Array.ConvertAll(Nodes, node => node.Mode < 0 ? node : (newMode(node.Mode), node.Values)));

    /// <summary>The tensor of a branch whose top has rank 1. Its modes keep their order, and gaps are closed.</summary>
    public HtTensor ToTensor()
    {
        int[] modes = [.. Nodes.Select(node => node.Mode).Where(mode => mode >= 0).Order()];
        var trees = new Stack<DimensionTree>();
        for (int node = Nodes.Length - 1; node >= 0; node--)
        {
            trees.Push(Nodes[node].Mode < 0
                ? DimensionTree.Join(trees.Pop(), trees.Pop())
                : DimensionTree.Leaf(Array.BinarySearch(modes, Nodes[node].Mode)));
        }

        return new HtTensor(trees.Pop(), Array.ConvertAll(Nodes, node => node.Values));
    }

    /// <summary>The parent's transfer tensor with rows (sibling, parent) and a column for each of the node's.</summary>
    private static (int Sibling, Matrix Turned) Turn(HtTensor tensor, int node, Workspace workspace)
    {
        int parent = tensor.Tree.Parent(node), left = tensor.Tree.Left(parent), right = tensor.Tree.Right(parent);
        var (transfer, rank) = (tensor.Node(parent), tensor.Ranks[node]);
        if (node == left)
            return (right, ModeProducts.Transposed(transfer.Reshape(rank, transfer.Span.Length / rank), workspace));

        var turned = workspace.Take(transfer.Span.Length / rank, rank);
        for (int column = 0, height = tensor.Ranks[left]; column < transfer.Columns; column++)
            transfer.ColumnRange(column, 1).Reshape(height, rank).CopyTo(turned.RowRange(column * height, height));
        return (left, turned);
    }

    private Branch Times(Matrix mixing, Workspace workspace)
    {
        var top = Matrix.Allocate(Nodes[0].Values.Rows, mixing.Columns);
        TallMatrices.Multiply(Nodes[0].Values, mixing, Op.Plain, top, workspace);
        return new([(Nodes[0].Mode, top), .. Nodes[1..]]);
    }
}
