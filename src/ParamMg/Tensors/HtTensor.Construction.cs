using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Tensors;

public sealed partial class HtTensor
{
    /// <summary>A dense array as a tensor, exact to rounding. <see cref="Truncate"/> compresses it further.</summary>
    /// <param name="values">All entries, with the first mode fastest, as in MATLAB and Fortran.</param>
    /// <param name="shape">The size of each mode.</param>
    /// <param name="tree">The dimension tree; linear if left out.</param>
    /// <exception cref="ArgumentException">The sizes disagree, or an entry is not finite.</exception>
    public static HtTensor FromDense(ReadOnlySpan<double> values, IReadOnlyList<int> shape, DimensionTree? tree = null)
    {
        tree = TreeFor(shape, tree);
        if (values.Length != CountEntries(shape))
            throw new ArgumentException($"The shape {Describe(shape)} does not have {values.Length} entries.");
        RequireFinite(values, nameof(values));
        using var lease = Workspaces.Rent();
        return DenseConversion.FromDense(values, shape, tree, lease.Workspace);
    }

    /// <summary>The CP tensor Σⱼ factors[0][:, j] ⊗ factors[1][:, j] ⊗ …, exactly.</summary>
    /// <param name="factors">For each mode, a matrix with a row for each index and a column for each term.</param>
    /// <param name="tree">The dimension tree; linear if left out.</param>
    /// <exception cref="ArgumentException">The sizes disagree, or an entry is not finite.</exception>
    public static HtTensor FromCp(IReadOnlyList<double[,]> factors, DimensionTree? tree = null)
    {
        ArgumentNullException.ThrowIfNull(factors);
        Matrix[] columns = [.. factors.Select(factor => ToMatrix(factor, nameof(factors)))];
        tree = TreeFor(Array.ConvertAll(columns, factor => factor.Rows), tree);
        if (Array.Exists(columns, factor => factor.Columns != columns[0].Columns))
            throw new ArgumentException("Every factor needs one column for each term.", nameof(factors));
        return Workspaces.Run(workspace => HtAlgebra.FromCp(tree, columns, workspace));
    }

    /// <summary>A tensor from a copy of each node's matrix, laid out as <see cref="GetNode"/> describes.</summary>
    /// <exception cref="ArgumentException">
    /// The matrices do not fit the tree or each other, or are not finite.
    /// </exception>
    public static HtTensor FromNodes(DimensionTree tree, IReadOnlyList<double[,]> nodes)
    {
        ArgumentNullException.ThrowIfNull(tree);
        ArgumentNullException.ThrowIfNull(nodes);
        return new HtTensor(tree, [.. nodes.Select(node => ToMatrix(node, nameof(nodes)))]);
    }

    /// <summary>The tensor of rank 1 whose entries all have one value.</summary>
    /// <param name="shape">The size of each mode.</param>
    /// <param name="value">A finite value, such as 0 or 1.</param>
    /// <param name="tree">The dimension tree; linear if left out.</param>
    public static HtTensor Constant(IReadOnlyList<int> shape, double value, DimensionTree? tree = null) =>
        Generate(shape, 1, tree, _ => 1).Scale(value);

    /// <summary>
    /// A tensor whose entries are random, with mean 0 and variance 1. The same seed gives the same tensor.
    /// </summary>
    /// <param name="shape">The size of each mode.</param>
    /// <param name="rank">The rank of each node that is large enough to have it.</param>
    /// <param name="seed">The seed.</param>
    /// <param name="tree">The dimension tree; linear if left out.</param>
    public static HtTensor Random(IReadOnlyList<int> shape, int rank, int seed = 0, DimensionTree? tree = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rank);
        var random = new Random(seed);
        return Generate(shape, rank, tree, summands => (random.NextDouble() - 0.5) * Math.Sqrt(12.0 / summands));
    }

    /// <summary>
    /// A copy of a node's matrix. A leaf's frame is size × rank. An inner node's transfer tensor is
    /// (left rank · right rank) × rank, where row i + j · (left rank) pairs left column i with right column j.
    /// </summary>
    public double[,] GetNode(int node)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)node, (uint)Tree.NodeCount, nameof(node));
        var copy = new double[_nodes[node].Rows, _nodes[node].Columns];
        for (int i = 0; i < _nodes[node].Rows; i++)
        {
            for (int j = 0; j < _nodes[node].Columns; j++)
                copy[i, j] = _nodes[node][i, j];
        }

        return copy;
    }

    /// <summary>All entries, with the first mode fastest.</summary>
    /// <param name="maxEntries">Guards against expanding a huge tensor by mistake.</param>
    /// <exception cref="InvalidOperationException">The tensor has more entries than that.</exception>
    public double[] ToDense(int maxEntries = 100_000_000)
    {
        double entries = CountEntries(Shape);
        if (entries > maxEntries)
        {
            throw new InvalidOperationException(FormattableString.Invariant(
                $"The tensor has {entries:G3} entries, more than {maxEntries}. Slice it first, or raise maxEntries."));
        }

        return Workspaces.Run(workspace => DenseConversion.ToDense(this, workspace));
    }

    /// <summary>
    /// Fills every node from draw, which is told how many products the node's entries are summed over.
    /// </summary>
    private static HtTensor Generate(IReadOnlyList<int> shape, int rank, DimensionTree? tree, Func<int, double> draw)
    {
        tree = TreeFor(shape, tree);
        var nodes = new Matrix[tree.NodeCount];
        for (int node = nodes.Length - 1; node >= 0; node--)
        {
            int rows = tree.IsLeaf(node)
                ? shape[tree.Mode(node)]
                : Matrix.CheckedLength(nodes[tree.Left(node)].Columns, nodes[tree.Right(node)].Columns);
            nodes[node] = Matrix.Allocate(rows, node == 0 ? 1 : Math.Min(rank, rows));
            foreach (ref double entry in nodes[node].Span)
                entry = draw(tree.IsLeaf(node) ? 1 : rows);
        }

        return new HtTensor(tree, nodes);
    }

    private static DimensionTree TreeFor(IReadOnlyList<int> shape, DimensionTree? tree)
    {
        ArgumentNullException.ThrowIfNull(shape);
        if (shape.Count == 0 || shape.Any(size => size < 1))
            throw new ArgumentException($"The shape is {Describe(shape)}. A tensor has modes, each of size 1 or more.");
        if (tree is not null && (tree.Modes != shape.Count || !tree.IsComplete))
            throw new ArgumentException($"The leaves of the tree {tree} must be the modes 0 to {shape.Count - 1}.");
        return tree ?? DimensionTree.Linear(shape.Count);
    }

    private static double CountEntries(IReadOnlyList<int> shape) => shape.Aggregate(1.0, (count, size) => count * size);

    private static string Describe(IReadOnlyList<int> shape) => $"[{string.Join(", ", shape)}]";

    private static Matrix ToMatrix(double[,] array, string argument)
    {
        ArgumentNullException.ThrowIfNull(array, argument);
        if (array.Length == 0)
            throw new ArgumentException("A matrix needs at least one row and one column.", argument);
        var matrix = Matrix.Allocate(array.GetLength(0), array.GetLength(1));
        for (int i = 0; i < matrix.Rows; i++)
        {
            for (int j = 0; j < matrix.Columns; j++)
                matrix[i, j] = array[i, j];
        }

        RequireFinite(matrix.Span, argument);
        return matrix;
    }

    private static void RequireFinite(ReadOnlySpan<double> values, string argument)
    {
        if (!values.IsEmpty && !TensorPrimitives.IsFiniteAll(values))
            throw new ArgumentException("Every number must be finite.", argument);
    }
}
