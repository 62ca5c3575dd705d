using System.Numerics.Tensors;
using ParamMg.Problems;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// f(p) in polynomials that are orthonormal over the parameter grid, so that its mean square is a sum of squares.
/// Terms then cancel entry by entry. In powers of p they would cancel in their squares, and a load such as
/// (p − 10⁹) g would pass for zero.
/// </summary>
internal sealed class LoadExpansion
{
    private const int RowsInPiece = 1024;

    // A key names a product of z = (p − mean) / deviation by its terms, with 0 for none. (k, k) is what is left of
    // zₖ² beside 1 and zₖ.
    private readonly Dictionary<(int, int), List<(double[] Vector, double Factor)>> _summands = [];
    private readonly AffineSystem _system;

    /// <summary>Means and variances are by term, as in <see cref="GridMoments"/>.</summary>
    public LoadExpansion(AffineSystem system, double[] means, double[] variances)
    {
        _system = system;
        foreach (var term in system.Load)
        {
            double size = 0;
            foreach (var (key, factor) in Expand(term.First, term.Second, means, variances))
            {
                if (!_summands.TryGetValue(key, out var summands))
                    _summands[key] = summands = [];
                summands.Add((term.Vector, factor));
                size = double.Hypot(size, factor);
            }

            SumOfNorms += size * TensorPrimitives.Norm<double>(term.Vector);
        }
    }

    /// <summary>The root mean square of each load term, added up: the load without cancellation.</summary>
    public double SumOfNorms { get; }

    /// <summary>The mean of ‖f(p)‖².</summary>
    public double MeanSquare()
    {
        Span<double> room = stackalloc double[2 * RowsInPiece];
        double total = 0;
        foreach (var summands in _summands.Values)
        {
            for (int first = 0; first < _system.Size; first += RowsInPiece)
            {
                int rows = Math.Min(RowsInPiece, _system.Size - first);
                Span<double> sum = room[..rows], product = room.Slice(RowsInPiece, rows);
                sum.Clear();
                foreach (var (vector, factor) in summands)
                {
                    // Not fused, so that p g cancels exactly against a vector that was computed as −p g.
                    TensorPrimitives.Multiply(vector.AsSpan(first, rows), factor, product);
                    TensorPrimitives.Add(sum, product, sum);
                }

                total += TensorPrimitives.SumOfSquares<double>(sum);
            }
        }

        return total;
    }

    /// <summary>The coefficients of pⱼ pₖ, for j ≤ k and p₀ = 1.</summary>
    private ((int, int) Key, double Factor)[] Expand(int j, int k, double[] means, double[] variances)
    {
        if (k == 0)
            return [((0, 0), 1)];

        double mean = means[k], deviation = Math.Sqrt(variances[k]);
        if (j == 0)
            return [((0, 0), mean), ((0, k), deviation)];
        if (j < k)
        {
            double other = Math.Sqrt(variances[j]);
            return
            [
                ((0, 0), means[j] * mean), ((0, j), other * mean), ((0, k), means[j] * deviation),
                ((j, k), other * deviation),
            ];
        }

        double[] z = [.. _system.Parameters[k - 1].Values.Select(p => deviation > 0 ? (p - mean) / deviation : 0)];
        double skew = z.Average(static value => value * value * value);
        double rest = Math.Sqrt(z.Average(value => Math.Pow((value * (value - skew)) - 1, 2)));
        return
        [
            ((0, 0), (mean * mean) + variances[k]), ((0, k), (2 * mean * deviation) + (variances[k] * skew)),
            ((k, k), variances[k] * rest),
        ];
    }
}
