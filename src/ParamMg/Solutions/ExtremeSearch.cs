using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Solutions;

/// <summary>
/// Finds where sign times an output is greatest on the parameter grid. No contraction gives that, and in general it
/// is NP-hard. A small grid is compared point by point; on a large one, searches climb along whole fibres.
/// </summary>
internal sealed class ExtremeSearch(ScalarFunction function, int sign, Workspace workspace)
{
    // Some hundredths of a second.
    private const double MostProducts = 3e8;
    private const double MostPoints = 1 << 17;

    private const int Candidates = 256;
    private const int Climbs = 8;

    private readonly int[] _counts = [.. function.Tree.Parameters.Select(parameter => parameter.Count)];

    /// <param name="promising">A start for the search, such as where each main effect is extreme.</param>
    public Extremum Run(int[] promising)
    {
        double points = _counts.Aggregate(1.0, (product, count) => product * count);
        bool small = points <= MostPoints && points * function.Tree.ProductsForPoint <= MostProducts;
        int[] best = small ? CompareAll((int)points) : Starts().Append(promising).Select(Climb).MaxBy(Height)!;
        double[] point = [.. best.Select((index, k) => function.Tree.Parameters[k].Values[index])];
        return new Extremum(sign * Height(best), point.AsReadOnly(), small || _counts.Count(count => count > 1) <= 1);
    }

    private int IndexOfBest(double[] values) =>
        sign > 0 ? TensorPrimitives.IndexOfMax<double>(values) : TensorPrimitives.IndexOfMin<double>(values);

    private double Height(int[] point) => sign * function.Values(1, (_, k) => point[k], workspace)[0];

    private int[] CompareAll(int points)
    {
        var strides = new int[_counts.Length];
        for (int k = 0; k < strides.Length; k++)
            strides[k] = k == 0 ? 1 : strides[k - 1] * _counts[k - 1];
        int Index(int point, int k) => point / strides[k] % _counts[k];
        int best = IndexOfBest(function.Values(points, Index, workspace));
        return [.. Enumerable.Range(0, _counts.Length).Select(k => Index(best, k))];
    }

    /// <summary>
    /// The best of some seeded points, half of them corners, where monotone outputs have their extremes.
    /// </summary>
    private IEnumerable<int[]> Starts()
    {
        var random = new Random(0);
        int[] Draw(int i) => Array.ConvertAll(_counts, n => i % 2 == 0 ? random.Next(2) * (n - 1) : random.Next(n));
        int[][] points = [.. Enumerable.Range(0, Candidates).Select(Draw)];
        double[] values = function.Values(Candidates, (i, k) => points[i][k], workspace);
        return Enumerable.Range(0, Candidates).OrderByDescending(i => sign * values[i]).Take(Climbs)
            .Select(i => points[i]);
    }

    /// <summary>Moves until no change of a single parameter helps.</summary>
    private int[] Climb(int[] point)
    {
        for (double height = Height(point); ;)
        {
            double[][] fibres = function.Tree.Fibres(function.Coefficients, point, workspace);
            int[] target = Array.ConvertAll(fibres, IndexOfBest);
            int[] moves =
            [
                .. Enumerable.Range(0, point.Length).Where(k => target[k] != point[k])
                    .OrderByDescending(k => sign * fibres[k][target[k]]),
            ];

            // Moves that help alone mostly help together. If they do not, try the better half, down to the best one.
            double before = height;
            for (int count = moves.Length; count > 0 && height == before; count /= 2)
            {
                int[] next = [.. point];
                foreach (int k in moves.AsSpan(0, count))
                    next[k] = target[k];
                if (Height(next) is var reached && reached > height)
                    (point, height) = (next, reached);
            }

            if (!(height > before))
                return point;
        }
    }
}
