namespace ParamMg.Multigrid.ExponentialSums;

/// <summary>
/// The approximation 1/x ≈ Σ Weights[m] exp(−Exponents[m] x) on some interval. All numbers are positive.
/// </summary>
/// <param name="Weights">The paper's α.</param>
/// <param name="Exponents">The paper's β, descending.</param>
/// <param name="Error">The largest error on the interval, in the norm that the sum was made for.</param>
internal sealed record ExponentialSum(double[] Weights, double[] Exponents, double Error)
{
    // On a narrower interval the error of a second term is lost in rounding, and one term already gives 1.5e-4.
    private const double NarrowestRange = 1.05;

    public int Terms => Weights.Length;

    /// <summary>
    /// The sum of fewest terms with |1 − x E(x)| ≤ relativeError on [lower, upper], and the best such.
    /// </summary>
    /// <param name="lower">The positive start of the interval.</param>
    /// <param name="upper">Its end, which may equal its start.</param>
    /// <param name="relativeError">From 1e-6 to 0.5.</param>
    public static ExponentialSum Shortest(double lower, double upper, double relativeError)
    {
        if (!(lower > 0 && upper >= lower && double.IsFinite(upper / lower)))
            throw new ArgumentOutOfRangeException(nameof(lower), "1/x is approximated on a finite, positive interval.");
        if (relativeError is not (>= 1e-6 and <= 0.5))
            throw new ArgumentOutOfRangeException(nameof(relativeError), relativeError, "It must be 1e-6 to 0.5.");

        // The error falls like 16 exp(−π² k / ln 8R), which puts k within one or two.
        double range = Math.Max(upper / lower, NarrowestRange);
        double estimate = Math.Log(16 / relativeError) * Math.Log(8 * range) / (Math.PI * Math.PI);
        ExponentialSum Best(int terms) => Remez.Best(terms, range, ErrorNorm.Relative);

        var sum = Best(Math.Max((int)estimate - 1, 1));
        while (sum.Error <= relativeError && sum.Terms > 1 && Best(sum.Terms - 1) is var shorter
            && shorter.Error <= relativeError)
        {
            sum = shorter;
        }

        while (sum.Error > relativeError)
            sum = Best(sum.Terms + 1);
        return new ExponentialSum(
            Array.ConvertAll(sum.Weights, weight => weight / lower),
            Array.ConvertAll(sum.Exponents, exponent => exponent / lower),
            sum.Error);
    }
}
