using static System.FormattableString;

namespace ParamMg.Multigrid.ExponentialSums;

/// <summary>Which error of 1/x a best sum makes least.</summary>
internal enum ErrorNorm
{
    /// <summary>|1/x − E(x)|, as in the paper and in Hackbusch's tables.</summary>
    Absolute,

    /// <summary>|1 − x E(x)|, which is what a smoother feels.</summary>
    Relative,
}

/// <summary>
/// Best exponential sums for 1/x on [1, R]. The Remez iteration converges only from nearby, so it starts on an easy
/// problem, whose sum the trapezoidal rule nearly gives, and follows the solution as R and the norm change.
/// </summary>
internal static class Remez
{
    public static ExponentialSum Best(int terms, double range, ErrorNorm norm)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(terms);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(range, 1);
        double logRange = Math.Log(range), power = norm == ErrorNorm.Relative ? 1 : 0;
        var best = Follow(Trapezoidal(terms, Math.Clamp(logRange / (terms - 0.5), 1.5, 2.5)), logRange, power)
            ?? throw new ArithmeticException(
                Invariant($"The Remez iteration failed for {terms} terms on [1, {range}]."));

        var (weights, exponents) = (new double[terms], new double[terms]);
        for (int i = 0; i < terms; i++)
            (weights[i], exponents[i]) = (Math.Exp(best.LogWeights[i]), Math.Exp(best.LogExponents[i]));
        return new ExponentialSum(weights, exponents, best.Error);
    }

    /// <summary>The rule for 1/x = ∫ exp(s − x eˢ) ds, whose relative error ripples once for each step in s.</summary>
    private static Alternant Trapezoidal(int terms, double step)
    {
        var start = new Alternant(terms, (terms - 0.5) * step, power: 1);
        for (int j = 0; j <= 2 * terms; j++)
            start.LogPoints[j] = j == 2 * terms ? start.LogRange : Math.Max(j - 0.25, 0) * step / 2;
        for (int i = 0; i < terms; i++)
        {
            // The last term stands in for all the smaller exponents that are left out.
            bool last = i == terms - 1;
            start.LogExponents[i] = -start.LogPoints[(2 * i) + 1] + (last ? -0.2 : 0.3);
            start.LogWeights[i] = start.LogExponents[i] + (last ? 1 : Math.Log(step));
        }

        return start;
    }

    /// <summary>
    /// Continuation with a secant predictor, in steps that grow after success and shrink after failure.
    /// </summary>
    private static Alternant? Follow(Alternant start, double logRange, double power)
    {
        const double OnTheWay = 0.05, AtTheEnd = 1e-4;
        if (!start.TryEquioscillate(OnTheWay))
            return null;

        var (previous, current) = (start, start);
        double reached = 0, lastStep = 1;
        for (double step = 1; reached < 1 && step > 1e-5;)
        {
            double share = Math.Min(reached + step, 1);
            step = share - reached;
            var next = new Alternant(
                start.Terms, logRange * Math.Pow(start.LogRange / logRange, 1 - share), double.Lerp(1, power, share));
            for (int i = 0; i < next.State.Length; i++)
                next.State[i] = double.Lerp(previous.State[i], current.State[i], 1 + (step / lastStep));
            if (previous == current || next.LogPoints[^1] > next.LogRange)
                Stretch(next.LogPoints, next.LogRange);

            if (next.TryEquioscillate(share < 1 ? OnTheWay : AtTheEnd))
                (previous, current, reached, lastStep, step) = (current, next, share, step, 2 * step);
            else
                step /= 4;
        }

        return reached == 1 ? current : null;
    }

    private static void Stretch(Span<double> points, double end)
    {
        for (int j = 0; j < points.Length; j++)
            points[j] *= end / points[^1];
    }
}
