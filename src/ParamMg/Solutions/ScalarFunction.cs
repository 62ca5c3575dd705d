using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Tensors;

namespace ParamMg.Solutions;

/// <summary>An output c · φ(p).</summary>
internal sealed class ScalarFunction(Evaluator evaluator, Matrix coefficients)
{
    public ParameterTree Tree => evaluator.Tree;

    public Matrix Coefficients => coefficients;

    /// <summary>
    /// The values at count points, where pick(point, parameter) gives the index of each parameter's value.
    /// </summary>
    public double[] Values(int count, Func<int, int, int> pick, Workspace workspace) =>
        ValuesAt(count, (point, k) => Tree.Parameters[k].ValueSpan[pick(point, k)], workspace);

    /// <summary>The same, where the function gives the value of each parameter, point after point.</summary>
    public double[] ValuesAt(int count, Func<int, int, double> value, Workspace workspace)
    {
        int width = Tree.Parameters.Count, block = Math.Min(count, Math.Max((1 << 16) / Math.Max(width, 1), 256));
        var (values, points) = (new double[count], new double[block * width]);
        for (int first = 0; first < count; first += block)
        {
            int size = Math.Min(block, count - first);
            for (int point = 0; point < size; point++)
            {
                for (int k = 0; k < width; k++)
                    points[(point * width) + k] = value(first + point, k);
            }

            var readout = coefficients.Reshape(1, coefficients.Rows);
            evaluator.Evaluate(points, Evaluator.NoDerivative, readout, null, values.AsSpan(first, size), workspace);
        }

        return values;
    }

    /// <summary>The values at random points, drawn by the parameters' distributions or weights.</summary>
    public double[] Sample(int count, int seed, Workspace workspace)
    {
        Parameter[] parameters = [.. Tree.Parameters];
        var random = new Random(seed);
        return ValuesAt(count, (_, k) => parameters[k].Draw(random), workspace);
    }

    /// <summary>
    /// The function with a root-mean-square error, under the parameters' weights, of at most the given one. A scalar
    /// needs far lower ranks than the field that it comes from. Values without weight become meaningless.
    /// </summary>
    public ScalarFunction Compress(double error, WorkspacePool workspaces)
    {
        var roots = new Product(1, [.. Tree.Parameters.Select(p => p.Weights.Select(Math.Sqrt).ToArray())]);
        var weighted = OutputTensor.Times(Tree.Scalar(coefficients), roots);
        var truncated = workspaces.Run(
            workspace => HtAlgebra.Truncate(weighted, new Accuracy(0, error), workspace, out _));

        var small = new ParameterTree(
            OutputTensor.Times(truncated, roots.Map(root => root > 0 ? 1 / root : 0)), Tree.Parameters);
        return new ScalarFunction(
            new Evaluator(small, new LeafValues(small, residual: 0, workspaces)),
            workspaces.Run(workspace => small.Coefficients([1], workspace)));
    }
}
