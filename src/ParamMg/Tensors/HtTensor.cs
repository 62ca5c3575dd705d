using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// A tensor in the hierarchical Tucker format: a frame at each leaf of a dimension tree, and a transfer tensor at each
/// inner node. Instances are immutable, so threads may share them.
/// </summary>
public sealed partial class HtTensor
{
    private readonly Matrix[] _nodes;

    /// <summary>
    /// Takes over the matrices. A leaf is size × rank. An inner node is (left rank · right rank) × rank, with the
    /// left index fastest. The root has rank 1, and no rank is 0.
    /// </summary>
    internal HtTensor(DimensionTree tree, Matrix[] nodes)
    {
        if (!tree.IsComplete)
            throw new ArgumentException($"The leaves of the tree {tree} must be the modes 0 to {tree.Modes - 1}.");
        if (nodes.Length != tree.NodeCount || nodes[0].Columns != 1)
            throw new ArgumentException("A tensor needs one matrix for each node of its tree, and rank 1 at the root.");

        var shape = new int[tree.Modes];
        var ranks = new int[nodes.Length];
        for (int node = 0; node < nodes.Length; node++)
        {
            if (!nodes[node].IsContiguous)
                nodes[node] = nodes[node].Clone();
            ranks[node] = nodes[node].Columns;
            if (ranks[node] == 0)
                throw new ArgumentException($"Node {node} has rank 0. A zero tensor has rank 1.");
            if (tree.IsLeaf(node))
                shape[tree.Mode(node)] = nodes[node].Rows;
            else if (nodes[node].Rows != (long)nodes[tree.Left(node)].Columns * nodes[tree.Right(node)].Columns)
                throw new ArgumentException($"The transfer tensor of node {node} does not fit its children's ranks.");
        }

        (Tree, _nodes, Shape, Ranks) = (tree, nodes, shape.AsReadOnly(), ranks.AsReadOnly());
    }

    /// <summary>The dimension tree.</summary>
    public DimensionTree Tree { get; }

    /// <summary>The size of each mode.</summary>
    public IReadOnlyList<int> Shape { get; }

    /// <summary>The rank of each node of the tree. The root's is 1.</summary>
    public IReadOnlyList<int> Ranks { get; }

    /// <summary>The frame or transfer tensor of a node. It is contiguous, and must not be written to.</summary>
    internal Matrix Node(int node) => _nodes[node];
}
