using ParamMg.Dense;

namespace ParamMg.Tensors;

public sealed partial class HtTensor
{
    /// <summary>The mode product y[…, i, …] = Σⱼ matrix[i, j] x[…, j, …]. The ranks stay the same.</summary>
    /// <exception cref="ArgumentException">The matrix does not have a column for each index of the mode.</exception>
    public HtTensor ModeProduct(int mode, double[,] matrix) =>
        WithNode(Tree.LeafOf(mode), TimesFrame(mode, ToMatrix(matrix, nameof(matrix))));

    /// <summary>Keeps the listed indices of a mode, in that order. They may repeat.</summary>
    public HtTensor Take(int mode, params ReadOnlySpan<int> indices)
    {
        var frame = _nodes[Tree.LeafOf(mode)];
        ArgumentOutOfRangeException.ThrowIfZero(indices.Length, nameof(indices));
        foreach (int index in indices)
            RequireIndex(mode, index);
        var rows = Matrix.Allocate(indices.Length, frame.Columns);
        Columnwise.CopyRows(frame, indices, rows);
        return WithNode(Tree.LeafOf(mode), rows);
    }

    /// <summary>Fixes one mode at an index. That mode is removed, and later ones move down by one.</summary>
    /// <exception cref="InvalidOperationException">It is the only mode.</exception>
    public HtTensor Slice(int mode, int index)
    {
        var frame = _nodes[Tree.LeafOf(mode)];
        RequireIndex(mode, index);
        return Without(mode, frame.RowRange(index, 1));
    }

    /// <summary>Sums one mode against a vector. That mode is removed, and later ones move down by one.</summary>
    /// <exception cref="ArgumentException">The vector does not have an entry for each index of the mode.</exception>
    /// <exception cref="InvalidOperationException">It is the only mode.</exception>
    public HtTensor Contract(int mode, ReadOnlySpan<double> vector)
    {
        RequireFinite(vector, nameof(vector));
        return Without(mode, TimesFrame(mode, new Matrix(vector.ToArray(), 1, vector.Length)));
    }

    /// <summary>
    /// Sums the product of two tensors over pairs of modes. The result has the remaining modes of this tensor, and
    /// then those of the other.
    /// </summary>
    /// <param name="modes">The modes below one node of this tree other than the root, such as a single mode.</param>
    /// <param name="other">The other tensor.</param>
    /// <param name="otherModes">Their partners, which form a subtree of the same form in the other tree.</param>
    /// <exception cref="ArgumentException">The modes are not such subtrees, or partners differ in size.</exception>
    public HtTensor Contract(IReadOnlyList<int> modes, HtTensor other, IReadOnlyList<int> otherModes)
    {
        ArgumentNullException.ThrowIfNull(modes);
        ArgumentNullException.ThrowIfNull(other);
        ArgumentNullException.ThrowIfNull(otherModes);
        int top = NodeAbove(modes), otherTop = other.NodeAbove(otherModes), count = Tree.End(top) - top;
        var partners = modes.Zip(otherModes).ToDictionary();
        bool Matches(int i) => Tree.IsLeaf(top + i)
            ? other.Tree.Mode(otherTop + i) == partners[Tree.Mode(top + i)]
                && _nodes[top + i].Rows == other._nodes[otherTop + i].Rows
            : !other.Tree.IsLeaf(otherTop + i);
        if (modes.Count != otherModes.Count || !Enumerable.Range(0, count).All(Matches))
            throw new ArgumentException("Partner modes need the same size and the same place in their subtrees.");

        using var lease = Workspaces.Rent();
        var (workspace, products) = (lease.Workspace, new Stack<Matrix>());
        for (int i = count - 1; i >= 0; i--)
        {
            using var scope = workspace.Enter();
            var (own, theirs) = (_nodes[top + i], other._nodes[otherTop + i]);
            if (!Tree.IsLeaf(top + i))
                theirs = ModeProducts.Lift(products.Pop(), products.Pop(), theirs, workspace);
            products.Push(Matrix.Allocate(own.Columns, theirs.Columns));
            TallMatrices.InnerProducts(own, theirs, products.Peek(), workspace);
        }

        var rest = Branch.Outside(other, otherTop, workspace).Relabel(mode => mode + Shape.Count);
        var root = products.Pop().Reshape(Ranks[top] * other.Ranks[otherTop], 1);
        return Branch.Join(Branch.Outside(this, top, workspace), rest, root).ToTensor();
    }

    /// <summary>Renumbers the modes: mode k of the result is mode order[k] of this tensor. No number changes.</summary>
    /// <exception cref="ArgumentException">The order does not name each mode once.</exception>
    public HtTensor Permute(params ReadOnlySpan<int> order)
    {
        int[] old = order.ToArray();
        if (!old.Order().SequenceEqual(Enumerable.Range(0, Shape.Count)))
            throw new ArgumentException(
                $"The order must name each of the modes 0 to {Shape.Count - 1} once.", nameof(order));
        return Branch.Below(this, 0).Relabel(mode => Array.IndexOf(old, mode)).ToTensor();
    }

    private Matrix TimesFrame(int mode, Matrix map)
    {
        var frame = _nodes[Tree.LeafOf(mode)];
        if (map.Columns != frame.Rows)
            throw new ArgumentException(
                $"Mode {mode} has size {frame.Rows}, so it cannot be summed against {map.Columns} numbers.");
        using var lease = Workspaces.Rent();
        var product = Matrix.Allocate(map.Rows, frame.Columns);
        TallMatrices.Multiply(map, frame, Op.Plain, product, lease.Workspace);
        return product;
    }

    private HtTensor Without(int mode, Matrix row) => Shape.Count > 1
        ? Workspaces.Run(workspace => Branch.Without(this, Tree.LeafOf(mode), row, workspace).ToTensor())
        : throw new InvalidOperationException("The only mode cannot be removed. Use the indexer or InnerProduct.");

    private int NodeAbove(IReadOnlyList<int> modes)
    {
        int node = modes.Count == 0 ? 0 : Tree.LeafOf(modes[0]);
        while (node > 0 && Tree.ModesBelow(node).Length < modes.Count)
            node = Tree.Parent(node);
        if (node > 0 && Tree.ModesBelow(node).Order().SequenceEqual(modes.Order()))
            return node;
        throw new ArgumentException(
            $"The modes {Describe(modes)} are not a proper subtree of {Tree}. " +
            "Call ChangeTree first, or InnerProduct for all modes.");
    }

    private void RequireIndex(int mode, int index)
    {
        if ((uint)index >= (uint)Shape[mode])
            throw new ArgumentOutOfRangeException(nameof(index), index, $"Mode {mode} has size {Shape[mode]}.");
    }
}
