using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Tensors;

namespace ParamMg.Solvers;

/// <summary>Tensors over a problem's unknowns and parameter grid, apart from those that the methods compute.</summary>
internal static class SolutionTensors
{
    /// <summary>Space directly under the root, beside the parameters' modes in the given order.</summary>
    public static DimensionTree Tree(TreeShape shape, ReadOnlySpan<int> modes) =>
        shape == TreeShape.Linear || modes.IsEmpty
            ? DimensionTree.Linear([0, .. modes])
            : DimensionTree.Join(DimensionTree.Leaf(0), DimensionTree.Balanced(modes));

    public static HtTensor Zero(AffineSystem system) => Constant(system, Matrix.Zeros(system.Size, 1));

    /// <summary>The same field, given as one column, at every point. The tree is linear unless one is given.</summary>
    public static HtTensor Constant(AffineSystem system, Matrix field, DimensionTree? tree = null)
    {
        tree ??= DimensionTree.Linear(system.Parameters.Count + 1);
        static Matrix Ones(int rows) => new([.. Enumerable.Repeat(1.0, rows)], rows, 1);
        return new HtTensor(tree, [.. Enumerable.Range(0, tree.NodeCount).Select(node =>
            !tree.IsLeaf(node) ? Ones(1)
            : tree.Mode(node) == 0 ? field
            : Ones(system.Parameters[tree.Mode(node) - 1].Count))]);
    }

    /// <summary>A saved solution on the free unknowns, once it is known to belong to the same grid of points.</summary>
    public static HtTensor Initial(Problem problem, Solution initial)
    {
        static InputException Mismatch(string what) =>
            new($"The initial solution has {what}. Give a solution of this problem, or solve without one.");

        if (initial.Unknowns != problem.Unknowns || initial.Parameters.Count != problem.Parameters.Count)
        {
            throw Mismatch(
                $"{initial.Unknowns} unknowns and {initial.Parameters.Count} parameters, but " +
                $"the problem has {problem.Unknowns} and {problem.Parameters.Count}");
        }

        foreach (var (saved, wanted) in initial.Parameters.Zip(problem.Parameters))
        {
            double slack = 1e-12 * wanted.Magnitude;
            if (saved.Name != wanted.Name)
                throw Mismatch($"parameter '{saved.Name}' where the problem has '{wanted.Name}'");
            var pairs = saved.Values.Zip(wanted.Values);
            bool differs = saved.IsContinuous || wanted.IsContinuous
                ? saved.Distribution?.ToString() != wanted.Distribution?.ToString()
                : saved.Count != wanted.Count || pairs.Any(pair => Math.Abs(pair.First - pair.Second) > slack);
            if (differs)
                throw Mismatch($"other values of parameter '{wanted.Name}' than the problem");
        }

        return problem.Constraints?.Restrict(initial.Tensor) ?? initial.Tensor;
    }

    public static HtTensor RightHandSide(Problem problem, HtTensor load)
    {
        int[] shape = [problem.Unknowns, .. problem.Parameters.Select(static parameter => parameter.Count)];
        if (!load.Shape.SequenceEqual(shape))
        {
            throw new InputException(
                $"The right-hand side has shape ({string.Join(", ", load.Shape)}), but the problem needs " +
                $"({string.Join(", ", shape)}): the unknowns, and then the values of each parameter.");
        }

        if (problem.Constraints is not null)
        {
            throw new InputException(
                "A right-hand side tensor cannot be used with matrices that hold Dirichlet or penalty rows, " +
                "since it would change the boundary values. Remove those rows from the matrices first.");
        }

        return load;
    }
}
