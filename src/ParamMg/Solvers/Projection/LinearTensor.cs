using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Solvers.Projection;

/// <summary>Lays a sweep's results out as a tensor on the tree (space, (first parameter, (second, …))).</summary>
internal static class LinearTensor
{
    public static HtTensor Assemble(Matrix frame, List<(Leaf Leaf, Matrix Transfer)> steps, Workspace workspace)
    {
        var root = Matrix.Allocate(frame.Columns, frame.Columns);
        root.SetIdentity();
        List<Matrix> nodes = [root.Reshape(frame.Columns * frame.Columns, 1), frame];
        foreach (var (leaf, transfer) in steps[..^1])
        {
            // From [old + oldRank · a, new] to [a + leafRank · new, old].
            int oldRank = transfer.Rows / leaf.Rank;
            var node = Matrix.Allocate(leaf.Rank * transfer.Columns, oldRank);
            transfer.Reshape(oldRank, node.Rows).TransposeTo(node);
            nodes.AddRange(node, leaf.Functions);
        }

        // The last parameter has nothing beside it, so its coefficients go into its leaf.
        var (lastLeaf, solution) = steps[^1];
        var coefficients = solution.Reshape(solution.Rows / lastLeaf.Rank, lastLeaf.Rank);
        nodes.Add(Matrix.Allocate(lastLeaf.Functions.Rows, coefficients.Rows));
        workspace.Algebra.Multiply(lastLeaf.Functions, Op.Plain, coefficients, Op.Transposed, nodes[^1]);
        return new HtTensor(DimensionTree.Linear([0, .. steps.Select(static step => step.Leaf.Term)]), [.. nodes]);
    }
}
