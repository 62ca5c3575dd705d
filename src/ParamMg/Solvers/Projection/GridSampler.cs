using ParamMg.Dense;
using ParamMg.Problems;

namespace ParamMg.Solvers.Projection;

/// <summary>Importance sampling of the grid, which favours the values where errors gather.</summary>
internal sealed class GridSampler(IReadOnlyList<Parameter> parameters, ValueDensity[] densities, int seed)
{
    // How many coordinates of a point are drawn with a tilt, on average. More would spread the scales too widely.
    private const double TiltedCoordinates = 3;
    private const double LargestTiltedShare = 0.6;

    private readonly Random _random = new(seed);

    public ValueDensity[] Densities { get; } = densities;

    /// <summary>
    /// About count points that vary the listed parameters, or all their points if those are not many more.
    /// </summary>
    public GridSample Draw(ReadOnlySpan<int> varied, int count)
    {
        double all = 1, varying = 0;
        foreach (int k in varied)
            (all, varying) = (all * parameters[k].Count, varying + (parameters[k].Count > 1 ? 1 : 0));

        bool whole = all <= 1.5 * count;
        var points = Matrix.Allocate(parameters.Count, whole ? (int)all : count);
        var scales = new double[points.Columns];
        double tilt = Math.Min(LargestTiltedShare, TiltedCoordinates / varying);
        points.Span.Fill(1);
        for (int s = 0; s < scales.Length; s++)
        {
            double weight = 1;
            int rest = s;
            foreach (int k in varied)
            {
                int values = parameters[k].Count, index = whole ? rest % values : DrawIndex(k, tilt);
                rest /= values;
                weight /= whole ? 1 : 1 - tilt + (tilt * values * Densities[k].ProbabilityOf(index));
                points[k, s] = parameters[k].ValueSpan[index];
            }

            scales[s] = Math.Sqrt(weight);
        }

        return new GridSample(points, scales, whole);
    }

    private int DrawIndex(int parameter, double tilt)
    {
        if (_random.NextDouble() >= tilt)
            return _random.Next(parameters[parameter].Count);
        int found = Array.BinarySearch(Densities[parameter].Cumulative, _random.NextDouble());
        return found < 0 ? ~found : found;
    }
}
