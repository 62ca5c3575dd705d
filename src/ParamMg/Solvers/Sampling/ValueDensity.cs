using ParamMg.Problems;

namespace ParamMg.Solvers.Sampling;

/// <summary>
/// Where along one parameter the errors of an approximation gather. The solution has poles where A(p) turns singular,
/// and the diagonal of A says roughly where those are. In the logarithm of the distances to them, errors follow the
/// arcsine law, as they do at the ends of an interval for polynomials.
/// </summary>
internal sealed class ValueDensity
{
    private const double NearestPole = 1e-12;
    private const double NoContrast = 1e-6;

    // Values whose gaps differ by more than this were spaced for a reason that the diagonal may not show, such as a
    // matrix that is singular without its films. Half of the tilt then follows their own order.
    private const double UnevenGaps = 10;

    // The far tail of a distribution is favoured by at most this factor, since it counts for so little.
    private const double MostFavour = 100;

    private ValueDensity(Parameter parameter, double[] place, bool stiffens)
    {
        (Contrast, Stiffens) = (place[^1], stiffens);
        if (!(Contrast > NoContrast && double.IsFinite(Contrast)))
            (place, Contrast) = ([.. parameter.Values], 0);

        int count = place.Length;
        double[] Shares(Func<int, double> share) => [.. Enumerable.Range(0, count).Select(share)];

        Plain = new DiscreteLaw(Shares(i => parameter.IsContinuous ? Math.Max(parameter.Weights[i], 1e-100) : 1));
        double most = parameter.IsUnbounded ? MostFavour : double.PositiveInfinity;
        double[] ranks = Shares(static i => i);
        double[] gaps = [.. parameter.Values.Skip(1).Zip(parameter.Values, static (a, b) => a - b)];
        double[] second = count > 1 && gaps.Max() > UnevenGaps * gaps.Min() ? ranks : place;
        Tilted = new DiscreteLaw(
            Shares(i => Math.Min((Arcsine(place, i) + Arcsine(second, i)) / 2, most * Plain.Probabilities[i])));

        double BelowMiddle(int i) => Math.Clamp(0.5 - Plain.Below(i), 0, Plain.Probabilities[i]);
        DiscreteLaw low = new(Shares(BelowMiddle)), high = new(Shares(i => Plain.Probabilities[i] - BelowMiddle(i)));
        (Soft, Stiff) = stiffens ? (low, high) : (high, low);
    }

    /// <summary>The logarithm of the most that the range changes the ratio of two diagonal entries.</summary>
    public double Contrast { get; }

    /// <summary>Whether the diagonal of A grows with the parameter.</summary>
    public bool Stiffens { get; }

    /// <summary>How much each value counts: by the distribution if it is continuous, and else all alike.</summary>
    public DiscreteLaw Plain { get; }

    /// <summary>The arcsine law.</summary>
    public DiscreteLaw Tilted { get; }

    /// <summary>The half of the values that makes A softer.</summary>
    public DiscreteLaw Soft { get; }

    public DiscreteLaw Stiff { get; }

    public static ValueDensity[] OfEachParameter(AffineSystem system)
    {
        var (rise, fall) = SharesOfDiagonal(system);
        var termsOf = system.Coefficients.Index()
            .SelectMany(static term => term.Item.Parameters, static (term, k) => (k, term.Index))
            .ToLookup(static pair => pair.k, static pair => pair.Index);
        double[] point = system.Space.Centre;
        return [.. system.Parameters.Select((parameter, k) =>
        {
            var (steps, central, trend) = (new double[parameter.Count], point[k], 0.0);
            foreach (int term in termsOf[k])
            {
                double atCentre = system.Coefficients[term].At(point), before = 0;
                for (int i = 0; i < steps.Length; i++)
                {
                    point[k] = parameter.ValueSpan[i];
                    double change = system.Coefficients[term].At(point) - atCentre;
                    double here = Math.Log(Math.Max(1 + (rise[term] * change), NearestPole)
                        / Math.Max(1 + (fall[term] * change), NearestPole));
                    steps[i] = i == 0 ? 0 : Math.Max(steps[i], Math.Abs(here - before));
                    trend += i == 0 ? 0 : (here - before) * (rise[term] + fall[term] < 0 ? -1 : 1);
                    before = here;
                }

                point[k] = central;
            }

            double sum = 0;
            return new ValueDensity(parameter, Array.ConvertAll(steps, step => sum += step), trend >= 0);
        })];
    }

    /// <summary>
    /// The arcsine law's probability of the part of the range that is nearest to one of some ascending places.
    /// </summary>
    private static double Arcsine(double[] places, int i)
    {
        double Level(int gap) => gap < 0 ? 0 : gap == places.Length - 1 ? 1 : Math.Acos(Math.Clamp(
            1 - ((places[gap] + places[gap + 1] - (2 * places[0])) / (places[^1] - places[0])), -1, 1)) / Math.PI;
        return Level(i) - Level(i - 1);
    }

    /// <summary>For each term, the greatest and the least ratio of its diagonal entries to the central ones.</summary>
    private static (double[] Rise, double[] Fall) SharesOfDiagonal(AffineSystem system)
    {
        double[] factors = CentralMatrix.Factors(system);
        double[] rise = new double[factors.Length], fall = new double[factors.Length];

        // The terms that stand for a log-normal σ cancel, but each coefficient is σ at some node.
        if (system.Exact is not null)
            return (Array.ConvertAll(factors, static factor => factor > 0 ? 1 / factor : 0), fall);

        for (int id = 0; id < system.Matrix.Stencils.Count; id++)
        {
            var stencil = system.Matrix.Stencils[id];
            double diagonal = stencil.Diagonal(factors);
            for (int place = 0, entry = stencil.DiagonalEntry; diagonal != 0 && place < stencil.Terms.Length; place++)
            {
                int term = stencil.Terms[place];
                double slope = stencil.ValuesAt(place)[entry] / diagonal;
                slope /= system.Time is { } time && time.IsMass[term] ? time.Step : 1;
                (rise[term], fall[term]) = (Math.Max(rise[term], slope), Math.Min(fall[term], slope));
            }
        }

        return (rise, fall);
    }
}
