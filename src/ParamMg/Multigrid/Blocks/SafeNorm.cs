using System.Numerics.Tensors;

namespace ParamMg.Multigrid.Blocks;

/// <summary>The Euclidean norm of a vector in any units, whose squares may overflow or underflow.</summary>
internal static class SafeNorm
{
    public static double Of(ReadOnlySpan<double> x)
    {
        double squares = TensorPrimitives.SumOfSquares(x);
        if (squares is (> 1e-280 and < 1e280) or double.NaN || !x.ContainsAnyExcept(0.0))
            return Math.Sqrt(squares);

        double largest = Math.Abs(TensorPrimitives.MaxMagnitude(x));
        if (largest == 0 || double.IsInfinity(largest))
            return largest;
        squares = 0;
        foreach (double entry in x)
            squares += entry / largest * (entry / largest);
        return largest * Math.Sqrt(squares);
    }
}
