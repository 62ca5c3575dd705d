using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// The operations of the paper's table on immutable tensors, for callers that run them once. Operands have equal trees
/// and shapes, which is not checked here. Iterations use <see cref="Truncator"/> and <see cref="HtBuffer"/> directly.
/// </summary>
internal static class HtAlgebra
{
    /// <summary>Σⱼ ⊗ columnsOfMode[mode][:, j], exactly. No rank is above the number of columns.</summary>
    public static HtTensor FromCp(DimensionTree tree, Matrix[] columnsOfMode, Workspace workspace) =>
        new CpVectors(tree, columnsOfMode).AsSum().Expand(workspace);

    /// <summary>a x + b y, exactly. Ranks add.</summary>
    public static HtTensor Add(double a, HtTensor x, double b, HtTensor y, Workspace workspace) =>
        new TensorSum(x.Tree).Add(a, x).Add(b, y).Expand(workspace);

    /// <summary>The operator times x, exactly. Ranks multiply.</summary>
    public static HtTensor Apply(TreeOperator applied, HtTensor x, Workspace workspace) =>
        new TensorSum(x.Tree).Add(1, x, applied).Expand(workspace);

    /// <summary>The entrywise product, exactly. Ranks multiply.</summary>
    public static HtTensor Hadamard(HtTensor x, HtTensor y, Workspace workspace) =>
        Apply(new HadamardOperator(x), y, workspace);

    public static double InnerProduct(HtTensor x, HtTensor y, Workspace workspace) =>
        new SumProjector(x.Tree).InnerProduct(HtBuffer.View(x), AsSum(y), workspace);

    /// <summary>The Euclidean norm, by orthogonalisation: accurate to rounding also where terms cancel.</summary>
    public static double Norm(HtTensor x, Workspace workspace)
    {
        var orthogonal = GatherOnCarrier(x, workspace, out int exponent);
        return Math.ScaleB(Math.Sqrt(orthogonal[x.Tree.Carrier].SumOfSquares()), exponent);
    }

    /// <summary>
    /// The same tensor with orthonormal columns at every node but the root. Only if its norm is beyond 2^±800 do all
    /// nodes carry a common factor as well.
    /// </summary>
    public static HtTensor Orthogonalise(HtTensor x, Workspace workspace)
    {
        var result = OrthogonaliseScaled(x, workspace, out int exponent);
        result.ScaleByPowerOfTwo(exponent, 0);
        return result.ToTensor();
    }

    /// <summary>x = 2^exponent times the result, whose nodes are orthonormal but for a root of ordinary size.</summary>
    public static HtBuffer OrthogonaliseScaled(HtTensor x, Workspace workspace, out int exponent)
    {
        var result = GatherOnCarrier(x, workspace, out exponent);
        if (x.Tree.Carrier != 0)
        {
            using var scope = workspace.Enter();
            var frame = workspace.TakeCopy(result[1]);
            int rank = Math.Min(frame.Rows, frame.Columns);
            var root = result.Resize(0, rank * frame.Columns, 1).Reshape(rank, frame.Columns);
            TallMatrices.Qr(frame, root, formQ: true, workspace);
            result.Set(1, frame.ColumnRange(0, rank));
        }

        return result;
    }

    /// <summary>
    /// The singular values of each node's matricization, descending. The root's only one is the norm.
    /// </summary>
    public static double[][] SingularValues(HtTensor x, Workspace workspace)
    {
        var spectra = new NodeSpectra(x.Tree);
        double norm =
            spectra.Compute(GatherOnCarrier(x, workspace, out int exponent), new Accuracy(0), null, workspace);
        var values = new double[x.Tree.NodeCount][];
        for (int node = 0; node < values.Length; node++)
            values[node] = Array.ConvertAll(node == 0 ? [norm] : spectra.Values(node).ToArray(), Restore);
        return values;

        double Restore(double value) => Math.ScaleB(value, exponent);
    }

    public static HtTensor Truncate(HtTensor x, Accuracy accuracy, Workspace workspace, out Truncated outcome) =>
        Truncate(AsSum(x), accuracy, workspace, out outcome);

    /// <summary>Truncates a sum from its terms, without forming it.</summary>
    public static HtTensor Truncate(TensorSum sum, Accuracy accuracy, Workspace workspace, out Truncated outcome)
    {
        var result = new HtBuffer(sum.Tree);
        outcome = new Truncator(sum.Tree).Truncate(sum, accuracy, result, workspace);
        return result.ToTensor();
    }

    /// <summary>One entry. The index has a position for each mode.</summary>
    public static double Entry(HtTensor x, ReadOnlySpan<int> index, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var tree = x.Tree;
        var rows = new Matrix[tree.NodeCount];
        int exponent = 0;
        for (int node = rows.Length - 1; node >= 0; node--)
        {
            var row = rows[node] = workspace.Take(x.Ranks[node], 1);
            if (tree.IsLeaf(node))
            {
                x.Node(node).RowRange(index[tree.Mode(node)], 1).TransposeTo(row);
            }
            else
            {
                using var inner = workspace.Enter();
                Matrix left = rows[tree.Left(node)], right = rows[tree.Right(node)];
                var pairs = workspace.Take(left.Rows, right.Rows);
                workspace.Algebra.Multiply(left, Op.Plain, right, Op.Transposed, pairs);
                workspace.Algebra.Multiply(
                    x.Node(node), Op.Transposed, pairs.Reshape(x.Node(node).Rows, 1), Op.Plain, row);
            }

            exponent += TermScales.Normalise(row);
        }

        return Math.ScaleB(rows[0][0, 0], exponent);
    }

    private static TensorSum AsSum(HtTensor x) => new TensorSum(x.Tree).Add(1, x);

    private static HtBuffer GatherOnCarrier(HtTensor x, Workspace workspace, out int exponent)
    {
        var result = new HtBuffer(x.Tree);
        exponent = new SumProjector(x.Tree).Orthogonalise(AsSum(x), result, workspace);
        return result;
    }
}
