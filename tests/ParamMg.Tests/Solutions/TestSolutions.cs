using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Tensors;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Solutions;

/// <summary>Solutions whose values are known without any solver.</summary>
internal static class TestSolutions
{
    /// <summary>The scalar Σ_term Π_k factor(term, k, pₖ), as a field of one unknown and as the output "q".</summary>
    public static Solution Separable(Parameter[] parameters, int terms, Func<int, int, double, double> factor)
    {
        var factors = new List<double[,]>();
        for (int k = -1; k < parameters.Length; k++)
        {
            factors.Add(new double[k < 0 ? 1 : parameters[k].Count, terms]);
            for (int i = 0; i < factors[^1].Length; i++)
                factors[^1][i / terms, i % terms] = k < 0 ? 1 : factor(i % terms, k, parameters[k].Values[i / terms]);
        }

        return Wrap(HtTensor.FromCp(factors), parameters, [1]);
    }

    public static Solution OfOne(Parameter parameter, Func<double, double> function) =>
        Separable([parameter], 1, (_, _, value) => function(value));

    /// <summary>A random tensor on a tree, with uneven ranks, values and weights, and a random output "q".</summary>
    public static Solution Random(string treeText, int seed, int unknowns = 5)
    {
        var (random, tree) = (new Random(seed), DimensionTree.Parse(treeText));
        double[] Numbers(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
        Parameter[] parameters =
        [
            .. from k in Enumerable.Range(1, tree.Modes - 1)
               let count = random.Next(k == 2 ? 1 : 2, 6)
               select Parameter.FromValues($"p{k}", Numbers(count), Numbers(count)),
        ];
        int[] shape = [unknowns, .. parameters.Select(parameter => parameter.Count)];
        return Wrap(RandomTensors.Tensor(random, tree, shape, maxRank: 6), parameters, Numbers(unknowns));
    }

    /// <summary>The field at a grid point, straight from the definition of the format.</summary>
    public static double[] NaiveField(Solution solution, double[] point) =>
        RandomTensors.Fibre(solution.Tensor, solution.Parameters.Select((p, k) => p.ValueSpan.IndexOf(point[k])));

    public static double NaiveOutput(Solution solution, double[] point) =>
        NaiveField(solution, point).Zip(solution.Outputs[0].Vector.ToArray(), (u, l) => u * l).Sum();

    public static void AssertClose(IEnumerable<double> wanted, IEnumerable<double> found, double tolerance = 1e-12) =>
        Assert.InRange(ReferenceProblem.RelativeError(wanted, found), 0, tolerance);

    public static Solution Wrap(HtTensor tensor, Parameter[] parameters, double[] output) =>
        new(tensor, parameters, null, [new Output("q", output)], new SolveReport { StopReason = StopReason.Converged });
}
