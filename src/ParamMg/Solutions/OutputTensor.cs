using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Tensors;

namespace ParamMg.Solutions;

/// <summary>One output on the parameters' values as a tensor of its own, for statistics by contraction.</summary>
internal static class OutputTensor
{
    /// <summary>
    /// A sum of tensors is stored in the ranks that it needs, which changes it by no more than rounding.
    /// </summary>
    private const double Rounding = 1e-14;

    /// <summary>The output with its coefficients, on the solution's tree. Mode 0 has one entry.</summary>
    /// <exception cref="InputException">A coefficient does not separate.</exception>
    public static HtTensor Of(ParameterTree tree, Output output, Workspace workspace)
    {
        var summands = new List<HtTensor>();
        foreach (var (vector, coefficient) in output.Terms)
        {
            var scalar = tree.Scalar(tree.Coefficients(vector, workspace));
            var products = coefficient.Separate(tree.Parameters).DefaultIfEmpty(new Product(0, []));
            summands.AddRange(products.Select(product => Times(scalar, product)));
        }

        if (summands is [var only])
            return only;

        // With the distribution's weights, a far tail does not set the size of what rounding may change.
        var sum = new TensorSum(tree.Tree);
        var weights = new Product(1, [.. tree.Parameters.Select(p => p.IsContinuous ? p.Weights.ToArray() : null)]);
        var roots = weights.Map(weight => Math.Sqrt(Math.Max(weight, Rounding)));
        summands.ForEach(summand => sum.Add(1, Times(summand, roots)));
        return Times(HtAlgebra.Truncate(sum, new Accuracy(Rounding), workspace, out _), roots.Map(root => 1 / root));
    }

    /// <summary>
    /// The same numbers with time in the place of space: mode 0 is the step, and the others are the other parameters.
    /// The tree is only turned over, so no rank grows.
    /// </summary>
    public static HtTensor AsHistories(HtTensor scalar, Workspace workspace)
    {
        int space = scalar.Tree.LeafOf(0);
        var values = Branch.Without(scalar, space, scalar.Node(space), workspace).ToTensor();
        int time = values.Shape.Count - 1, leaf = values.Tree.LeafOf(time), rank = values.Ranks[leaf];
        if (time == 0)
            return values;
        var identity = Matrix.Zeros(rank * rank, 1);
        for (int i = 0; i < rank; i++)
            identity[i * (rank + 1), 0] = 1;
        return Branch.Join(Branch.Below(values, leaf), Branch.Outside(values, leaf, workspace), identity)
            .Relabel(mode => mode == time ? 0 : mode + 1).ToTensor();
    }

    /// <summary>A scalar's tensor, multiplied by the product at each point.</summary>
    public static HtTensor Times(HtTensor scalar, Product product)
    {
        Matrix[] nodes = ParameterTree.NodesOf(scalar);
        foreach (var (mode, factor) in product.Factors.Prepend([product.Scale]).Index())
        {
            if (factor is null)
                continue;
            var leaf = nodes[scalar.Tree.LeafOf(mode)] = nodes[scalar.Tree.LeafOf(mode)].Clone();
            for (int row = 0; row < leaf.Rows; row++)
                leaf.RowRange(row, 1).Scale(factor[row]);
        }

        return new HtTensor(scalar.Tree, nodes);
    }
}
