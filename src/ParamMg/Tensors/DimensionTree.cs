using System.Globalization;
using System.Text;

namespace ParamMg.Tensors;

/// <summary>
/// A binary tree whose leaves are the modes of a tensor. Nodes are numbered in pre-order: the root is 0, and a parent
/// comes before its children. Instances are immutable.
/// </summary>
public sealed class DimensionTree : IEquatable<DimensionTree>
{
    private const int Inner = -1;

    private readonly int[] _mode;
    private readonly int[] _parent;
    private readonly int[] _end;
    private readonly int[]? _leafOfMode;
    private int[][]? _levels;

    private DimensionTree(int[] modesInPreOrder)
    {
        _mode = modesInPreOrder;
        _parent = new int[_mode.Length];
        _end = new int[_mode.Length];
        _parent[0] = -1;
        for (int node = _mode.Length - 1; node >= 0; node--)
        {
            if (_mode[node] == Inner)
            {
                int right = _end[node + 1];
                (_parent[node + 1], _parent[right], _end[node]) = (node, node, _end[right]);
            }
            else
            {
                _end[node] = node + 1;
            }
        }

        var seen = new HashSet<int>();
        var leaves = new int[Modes];
        bool complete = true;
        for (int node = 0; node < _mode.Length; node++)
        {
            int mode = _mode[node];
            if (mode == Inner)
                continue;
            if (!seen.Add(mode))
                throw new ArgumentException($"Mode {mode} occurs twice in the dimension tree.");
            if (mode < Modes)
                leaves[mode] = node;
            else
                complete = false;
        }

        _leafOfMode = complete ? leaves : null;
    }

    /// <summary>The number of leaves.</summary>
    public int Modes => (_mode.Length + 1) / 2;

    /// <summary>The number of nodes, leaves included.</summary>
    public int NodeCount => _mode.Length;

    /// <summary>Whether the leaves are 0 … Modes − 1, as a tensor needs. Parts made for a join may have gaps.</summary>
    internal bool IsComplete => _leafOfMode is not null;

    /// <summary>
    /// The inner nodes at each distance from the root, and then all leaves. The nodes of a level can be worked on in
    /// parallel. Leaves are little work, and beside an inner node they would keep it from using the threads itself.
    /// </summary>
    internal int[][] Levels => _levels ??= GroupInLevels();

    /// <summary>
    /// The root's left child, or the root if it is alone. Kernels gather a tensor's weight there and keep the other
    /// nodes orthonormal, because in a solution it is the spatial frame, which is dear to factor.
    /// </summary>
    internal int Carrier => Math.Min(1, NodeCount - 1);

    /// <summary>The tree of a tensor train: (0,(1,(2,…))).</summary>
    public static DimensionTree Linear(int modes)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(modes);
        return Linear([.. Enumerable.Range(0, modes)]);
    }

    /// <summary>The linear tree that splits off the given modes in turn.</summary>
    public static DimensionTree Linear(ReadOnlySpan<int> order)
    {
        ArgumentOutOfRangeException.ThrowIfZero(order.Length, nameof(order));
        var nodes = new List<int>();
        for (int i = 0; i < order.Length; i++)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(order[i], nameof(order));
            if (i < order.Length - 1)
                nodes.Add(Inner);
            nodes.Add(order[i]);
        }

        return new DimensionTree([.. nodes]);
    }

    /// <summary>The tree that halves the modes at each node, such as ((0,1),(2,3)).</summary>
    public static DimensionTree Balanced(int modes)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(modes);
        return Balanced([.. Enumerable.Range(0, modes)]);
    }

    /// <summary>The tree that halves the given sequence of modes at each node.</summary>
    public static DimensionTree Balanced(ReadOnlySpan<int> order)
    {
        ArgumentOutOfRangeException.ThrowIfZero(order.Length, nameof(order));
        int half = order.Length / 2;
        return half == 0 ? Leaf(order[0]) : Join(Balanced(order[..half]), Balanced(order[half..]));
    }

    /// <summary>A single leaf, to be joined with others.</summary>
    public static DimensionTree Leaf(int mode)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(mode);
        return new DimensionTree([mode]);
    }

    /// <summary>A new root above two trees that share no mode.</summary>
    public static DimensionTree Join(DimensionTree left, DimensionTree right)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        return new DimensionTree([Inner, .. left._mode, .. right._mode]);
    }

    /// <summary>Reads nested pairs such as "(0,((1,2),3))", which name each of the modes 0, 1, … once.</summary>
    /// <exception cref="FormatException">The text is not such a tree.</exception>
    public static DimensionTree Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        string compact = string.Concat(text.Where(c => !char.IsWhiteSpace(c)));
        var nodes = new List<int>();
        int open = 1;
        for (int i = 0; i < compact.Length && open > 0; i++)
        {
            int digits = 0;
            while (i + digits < compact.Length && char.IsAsciiDigit(compact[i + digits]))
                digits++;
            if (compact[i] == '(')
            {
                nodes.Add(Inner);
                open++;
            }
            else if (int.TryParse(compact.AsSpan(i, digits), CultureInfo.InvariantCulture, out int mode))
            {
                nodes.Add(mode);
                open--;
                i += digits - 1;
            }
        }

        // Opening brackets and numbers fix the tree; writing it out again checks everything between them.
        int[] modes = [.. nodes.Where(mode => mode != Inner).Order()];
        if (open == 0 && modes.SequenceEqual(Enumerable.Range(0, modes.Length))
            && new DimensionTree([.. nodes]) is var tree && tree.ToString() == compact)
        {
            return tree;
        }

        throw new FormatException(
            "A dimension tree is written as nested pairs that name each mode 0, 1, … once, such as (0,((1,2),3)).");
    }

    /// <summary>Whether the node holds a mode and has no children.</summary>
    public bool IsLeaf(int node) => _mode[Checked(node)] != Inner;

    /// <summary>The left child, or −1 for a leaf.</summary>
    public int Left(int node) => IsLeaf(node) ? -1 : node + 1;

    /// <summary>The right child, or −1 for a leaf.</summary>
    public int Right(int node) => IsLeaf(node) ? -1 : _end[node + 1];

    /// <summary>The parent, or −1 for the root.</summary>
    public int Parent(int node) => _parent[Checked(node)];

    /// <summary>The mode of a leaf, or −1 for an inner node.</summary>
    public int Mode(int node) => _mode[Checked(node)];

    /// <summary>The leaf that holds a mode.</summary>
    public int LeafOf(int mode)
    {
        int leaf = mode < 0 ? -1 : mode < _leafOfMode?.Length ? _leafOfMode[mode] : Array.IndexOf(_mode, mode);
        return leaf >= 0 ? leaf : throw new ArgumentOutOfRangeException(nameof(mode), mode, "No leaf has this mode.");
    }

    /// <summary>The modes of the leaves below a node, from left to right.</summary>
    public int[] ModesBelow(int node) => Array.FindAll(_mode[Checked(node).._end[node]], mode => mode != Inner);

    /// <inheritdoc/>
    public bool Equals(DimensionTree? other) => other is not null && _mode.AsSpan().SequenceEqual(other._mode);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as DimensionTree);

    /// <inheritdoc/>
    public override int GetHashCode() => _mode.Aggregate(0, HashCode.Combine);

    /// <summary>The nested pairs that <see cref="Parse"/> reads.</summary>
    public override string ToString()
    {
        var text = new StringBuilder();
        for (int node = 0; node < NodeCount; node++)
        {
            if (!IsLeaf(node))
            {
                text.Append('(');
                continue;
            }

            text.Append(_mode[node].ToString(CultureInfo.InvariantCulture));
            for (int above = _parent[node]; above >= 0 && _end[above] == node + 1; above = _parent[above])
                text.Append(')');
            if (node + 1 < NodeCount)
                text.Append(',');
        }

        return text.ToString();
    }

    /// <summary>The subtree of a node is the nodes from it up to, but not including, this one.</summary>
    internal int End(int node) => _end[node];

    private int Checked(int node) => (uint)node < (uint)_mode.Length
        ? node
        : throw new ArgumentOutOfRangeException(nameof(node), node, "The tree has no such node.");

    private int[][] GroupInLevels()
    {
        var levels = new List<int[]>();
        for (int[] level = IsLeaf(0) ? [] : [0]; level.Length > 0;)
        {
            levels.Add(level);
            level = [.. level.SelectMany(node => (int[])[Left(node), Right(node)]).Where(node => !IsLeaf(node))];
        }

        return [.. levels, [.. Enumerable.Range(0, NodeCount).Where(IsLeaf)]];
    }
}
