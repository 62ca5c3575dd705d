namespace ParamMg.Multigrid.ExponentialSums;

/// <summary>
/// A sum E(x) = Σ αᵢ exp(−βᵢ x) of k terms, with the 2k + 1 points on which its error x^Power (1/x − E(x)) is to
/// alternate. All are held as logarithms, which keeps them positive and evenly scaled.
/// </summary>
internal sealed class Alternant(int terms, double logRange, double power)
{
    /// <summary>ln α, then ln β, then ln x of the points.</summary>
    public double[] State { get; } = new double[(4 * terms) + 1];

    public int Terms => terms;

    /// <summary>ln R, for the interval [1, R].</summary>
    public double LogRange => logRange;

    /// <summary>0 for the absolute error, and 1 for the relative one.</summary>
    public double Power => power;

    public Span<double> LogWeights => State.AsSpan(0, terms);

    public Span<double> LogExponents => State.AsSpan(terms, terms);

    public Span<double> LogPoints => State.AsSpan(2 * terms);

    /// <summary>The largest error, once <see cref="TryEquioscillate"/> has succeeded.</summary>
    public double Error { get; private set; }

    /// <summary>
    /// The Remez iteration: level the error on the points, then move the points to its extremes. By de la Vallée
    /// Poussin, the best error lies between the least and the greatest of those. Fails if the start is too far off.
    /// </summary>
    public bool TryEquioscillate(double tolerance)
    {
        for (int iteration = 0; iteration < 12 && TryLevel(); iteration++)
        {
            if (!TryExchange(out double least))
                return false;
            if (Error - least <= (tolerance * Error) + 1e-14)
                return true;
        }

        return false;
    }

    /// <summary>Newton's method for the sum whose error is +e, −e, +e, … on the points.</summary>
    private bool TryLevel()
    {
        int size = (2 * terms) + 1;
        var rows = new double[size][];
        for (int iteration = 0; iteration < 15; iteration++)
        {
            for (int j = 0; j < size; j++)
                Linearise(j, rows[j] ??= new double[size + 1]);
            SolveInPlace(rows);

            double length = 0;
            for (int i = 0; i < 2 * terms; i++)
                length = Math.Max(length, Math.Abs(rows[i][size]));
            if (!double.IsFinite(length))
                return false;
            for (int i = 0; i < 2 * terms; i++)
                State[i] += rows[i][size] * Math.Min(1, 0.5 / length);

            // The step leaves an error of about its square.
            if (length * length <= 1e-3 * rows[^1][size])
                return true;
        }

        return false;
    }

    /// <summary>
    /// The equation of one point, in the steps of ln α and ln β, and in e. Its right side comes last.
    /// </summary>
    private void Linearise(int point, double[] row)
    {
        double t = LogPoints[point], defect = 1;
        for (int i = 0; i < terms; i++)
        {
            double decay = Math.Exp(LogExponents[i] + t), term = Math.Exp(LogWeights[i] + t - decay);
            (row[i], row[terms + i]) = (term, -term * decay);
            defect -= term;
        }

        (row[^2], row[^1]) = (Sign(point) * Math.Exp((1 - power) * t), defect);
    }

    private bool TryExchange(out double least)
    {
        var points = LogPoints;
        least = double.PositiveInfinity;
        for (int j = 0; j < points.Length; j++)
        {
            if (!(Sign(j) * ErrorAt(points[j]).Value > 0) || (j > 0 && points[j] <= points[j - 1]))
                return false;
        }

        Error = least = ErrorAt(0).Value;
        double zero = Bisect(points[0], points[1], Sign(0), ofSlope: false);
        for (int j = 1; j < points.Length; j++)
        {
            bool last = j == points.Length - 1;
            double next = last ? logRange : Bisect(points[j], points[j + 1], Sign(j), ofSlope: false);

            // Beyond some R the last extreme of the absolute error lies inside, and the sum no longer changes.
            points[j] = last && ErrorAt(next).Slope >= 0 ? next : Bisect(zero, next, Sign(j), ofSlope: true);
            double extreme = Sign(j) * ErrorAt(points[j]).Value;
            (least, Error, zero) = (Math.Min(least, extreme), Math.Max(Error, extreme), next);
        }

        return true;
    }

    /// <summary>Where the error, or its slope, loses the sign that it has at the lower end.</summary>
    private double Bisect(double lower, double upper, int sign, bool ofSlope)
    {
        // An extreme is flat, so its value is found to the square of this precision. Zeros only bracket it.
        for (int halving = 0; halving < (ofSlope ? 14 : 4); halving++)
        {
            double middle = (lower + upper) / 2;
            var (value, slope) = ErrorAt(middle);
            (lower, upper) = sign * (ofSlope ? slope : value) > 0 ? (middle, upper) : (lower, middle);
        }

        return (lower + upper) / 2;
    }

    /// <summary>The error at x = exp(t), and its derivative in t.</summary>
    private (double Value, double Slope) ErrorAt(double t)
    {
        double value = 1, slope = 0;
        for (int i = 0; i < terms; i++)
        {
            double decay = Math.Exp(LogExponents[i] + t), term = Math.Exp(LogWeights[i] + t - decay);
            (value, slope) = (value - term, slope - (term * (1 - decay)));
        }

        double weight = Math.Exp((power - 1) * t);
        return (weight * value, weight * (slope + ((power - 1) * value)));
    }

    private static int Sign(int point) => point % 2 == 0 ? 1 : -1;

    /// <summary>Gaussian elimination with row pivoting. The solution replaces the last column.</summary>
    private static void SolveInPlace(double[][] rows)
    {
        for (int k = 0; k < rows.Length; k++)
        {
            for (int i = k + 1; i < rows.Length; i++)
            {
                if (Math.Abs(rows[i][k]) > Math.Abs(rows[k][k]))
                    (rows[i], rows[k]) = (rows[k], rows[i]);
            }

            for (int i = k + 1; i < rows.Length; i++)
            {
                double factor = rows[i][k] / rows[k][k];
                for (int j = k + 1; j <= rows.Length; j++)
                    rows[i][j] -= factor * rows[k][j];
            }
        }

        for (int k = rows.Length - 1; k >= 0; k--)
        {
            for (int j = k + 1; j < rows.Length; j++)
                rows[k][^1] -= rows[k][j] * rows[j][^1];
            rows[k][^1] /= rows[k][k];
        }
    }
}
