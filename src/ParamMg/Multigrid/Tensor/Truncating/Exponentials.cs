using System.Numerics.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>The factors of an exponential sum: exponentials of diagonal matrices.</summary>
internal static class Exponentials
{
    /// <summary>destination[i] = scale · exp(−rate · x[i]), on SIMD vectors.</summary>
    public static void Decay(ReadOnlySpan<double> x, double rate, double scale, Span<double> destination)
    {
        // Beyond this the result is far below rounding, and the vector code would fall back to scalars.
        const double LowestExponent = -100;
        TensorPrimitives.Multiply(x, -rate, destination);
        TensorPrimitives.MaxNumber(destination, LowestExponent, destination);
        TensorPrimitives.Exp<double>(destination, destination);
        TensorPrimitives.Multiply(destination, scale, destination);
    }
}
