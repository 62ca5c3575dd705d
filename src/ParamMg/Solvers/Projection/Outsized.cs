using ParamMg.Dense;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// Errors are relative at each point, but a product of weights cannot follow a solution that is huge in one corner
/// alone, as where all films are weak. Held to the others' absolute error, such a sample would be resolved down to its
/// rounding errors.
/// </summary>
internal static class Outsized
{
    // Beside the sample that a quarter of them exceed. The median could be one that its weight has made negligible.
    // A much lower ratio takes accuracy from corners that need it, and no tighter aim gives that back.
    private const double LargestRatio = 1000;

    /// <summary>Scales down the samples that are far larger than most.</summary>
    public static void Shrink(Matrix[] samples)
    {
        double[] sizes = Array.ConvertAll(samples, static sample => Math.Sqrt(sample.SumOfSquares()));
        double largest = LargestRatio * sizes.Order().ElementAt(3 * sizes.Length / 4);
        foreach (var (sample, size) in samples.Zip(sizes).Where(each => each.Second > largest && largest > 0))
            sample.Scale(largest / size);
    }
}
