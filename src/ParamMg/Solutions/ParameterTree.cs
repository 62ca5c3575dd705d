using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Tensors;

namespace ParamMg.Solutions;

/// <summary>
/// A solution's tensor read as u(p) = Frame · Mixing · φ(p), where φ are the functions of the top node of the
/// parameters' subtree. Without parameters there is no such node, and φ = 1.
/// </summary>
internal sealed class ParameterTree
{
    /// <summary>The right child of the root. It and all later nodes belong to parameters.</summary>
    public const int Top = 2;

    public ParameterTree(HtTensor tensor, IReadOnlyList<Parameter> parameters)
    {
        (Tensor, Parameters) = (tensor, parameters);
        Frame = tensor.Node(Tree.LeafOf(0));
        Mixing = IsEmpty ? new Matrix([1], 1, 1) : tensor.Node(0).Reshape(Frame.Columns, tensor.Ranks[Top]);
        for (int node = Top; node < Tree.NodeCount; node++)
            ProductsForPoint += Tree.IsLeaf(node) ? tensor.Ranks[node] : tensor.Node(node).Span.Length;
    }

    public HtTensor Tensor { get; }

    public DimensionTree Tree => Tensor.Tree;

    public IReadOnlyList<Parameter> Parameters { get; }

    public bool IsEmpty => Parameters.Count == 0;

    public Matrix Frame { get; }

    public Matrix Mixing { get; }

    /// <summary>The multiplications that φ costs at one point.</summary>
    public double ProductsForPoint { get; }

    public int LeafNode(int parameter) => Tree.LeafOf(parameter + 1);

    public Matrix Leaf(int parameter) => Tensor.Node(LeafNode(parameter));

    /// <summary>A copy of the list of the tensor's nodes, in which some can be replaced.</summary>
    public static Matrix[] NodesOf(HtTensor tensor) => [.. Enumerable.Range(0, tensor.Ranks.Count).Select(tensor.Node)];

    /// <summary>c · φ as a tensor on the same tree, whose mode 0 has one entry.</summary>
    public HtTensor Scalar(Matrix coefficients)
    {
        Matrix[] nodes = NodesOf(Tensor);
        (nodes[0], nodes[1]) = (coefficients, new Matrix([1], 1, 1));
        return new HtTensor(Tree, nodes);
    }

    /// <summary>The c with vector · u(p) = c · φ(p).</summary>
    public Matrix Coefficients(ReadOnlySpan<double> vector, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var (column, inFrame) = (workspace.Take(Frame.Rows, 1), workspace.Take(Frame.Columns, 1));
        vector.CopyTo(column.Span);
        workspace.Algebra.Multiply(Frame, Op.Transposed, column, Op.Plain, inFrame);
        var coefficients = Matrix.Allocate(Mixing.Columns, 1);
        workspace.Algebra.Multiply(Mixing, Op.Transposed, inFrame, Op.Plain, coefficients);
        return coefficients;
    }

    /// <summary>
    /// For each parameter, the values of c · φ along it through a grid point. One pass up the tree and one down give
    /// all of them.
    /// </summary>
    /// <param name="coefficients">c.</param>
    /// <param name="indices">The index of each parameter's value at the point.</param>
    /// <param name="workspace">Scratch memory.</param>
    public double[][] Fibres(Matrix coefficients, int[] indices, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var (algebra, below, above) = (workspace.Algebra, new Matrix[Tree.NodeCount], new Matrix[Tree.NodeCount]);
        for (int node = Tree.NodeCount - 1; node > Top; node--)
        {
            below[node] = workspace.Take(Tensor.Ranks[node], 1);
            using var inner = workspace.Enter();
            if (Tree.IsLeaf(node))
            {
                Tensor.Node(node).RowRange(indices[Tree.Mode(node) - 1], 1).TransposeTo(below[node]);
                continue;
            }

            var (left, right) = (below[Tree.Left(node)], below[Tree.Right(node)]);
            var pairs = workspace.Take(left.Rows, right.Rows);
            algebra.Multiply(left, Op.Plain, right, Op.Transposed, pairs);
            algebra.Multiply(
                Tensor.Node(node), Op.Transposed, pairs.Reshape(pairs.Span.Length, 1), Op.Plain, below[node]);
        }

        var fibres = new double[Parameters.Count][];
        for (int node = Top; node < Tree.NodeCount; node++)
        {
            var values = workspace.Take(Tensor.Node(node).Rows, 1);
            algebra.Multiply(Tensor.Node(node), Op.Plain, node == Top ? coefficients : above[node], Op.Plain, values);
            if (Tree.IsLeaf(node))
            {
                fibres[Tree.Mode(node) - 1] = values.Span.ToArray();
                continue;
            }

            int left = Tree.Left(node), right = Tree.Right(node);
            var pairs = values.Reshape(Tensor.Ranks[left], Tensor.Ranks[right]);
            algebra.Multiply(pairs, Op.Plain, below[right], Op.Plain, above[left] = workspace.Take(pairs.Rows, 1));
            algebra.Multiply(
                pairs, Op.Transposed, below[left], Op.Plain, above[right] = workspace.Take(pairs.Columns, 1));
        }

        return fibres;
    }
}
