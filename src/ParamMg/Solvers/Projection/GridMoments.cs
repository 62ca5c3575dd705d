using System.Numerics.Tensors;
using ParamMg.Problems;

namespace ParamMg.Solvers.Projection;

/// <summary>Means over the parameter grid. The residual counts every point alike, so they ignore the weights.</summary>
internal sealed class GridMoments
{
    public GridMoments(AffineSystem system)
    {
        Means = [0, .. system.Parameters.Select(static p => TensorPrimitives.Average(p.ValueSpan))];
        Variances =
            [0, .. system.Parameters.Select((p, k) => p.Values.Average(value => Math.Pow(value - Means[k + 1], 2)))];
        for (int i = 0; i < system.Load.Count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                LoadTerm a = system.Load[i], b = system.Load[j];
                double summand = (i == j ? 1 : 2) * TensorPrimitives.Dot<double>(a.Vector, b.Vector);
                int[] factors = [a.First, a.Second, b.First, b.Second];
                foreach (int term in factors.Distinct().Where(static term => term > 0))
                {
                    int power = factors.Count(other => other == term);
                    summand *= system.Parameters[term - 1].Values.Average(value => Math.Pow(value, power));
                }

                (LoadSquare, LoadSquareBound) = (LoadSquare + summand, LoadSquareBound + Math.Abs(summand));
            }
        }
    }

    /// <summary>The mean of each term's parameter. Term 0 has none, and holds 0.</summary>
    public double[] Means { get; }

    public double[] Variances { get; }

    /// <summary>The mean of ‖f(p)‖².</summary>
    public double LoadSquare { get; }

    /// <summary>The same sum without cancellation, which measures its rounding error.</summary>
    public double LoadSquareBound { get; }

    /// <summary>How often a term's parameter is a factor of a load term.</summary>
    public static int Power(LoadTerm load, int term) => (load.First == term ? 1 : 0) + (load.Second == term ? 1 : 0);
}
