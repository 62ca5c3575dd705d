namespace ParamMg.Problems;

/// <summary>
/// The summand Vector · p_First · p_Second of a right-hand side. First ≤ Second are term numbers: p_0 = 1, and p_k is
/// parameter k − 1. First is 0 unless boundary values depend on the parameters.
/// </summary>
internal sealed record LoadTerm(double[] Vector, int First, int Second)
{
    /// <summary>The factor of the vector at a point.</summary>
    public double Coefficient(ReadOnlySpan<double> point) =>
        (First == 0 ? 1 : point[First - 1]) * (Second == 0 ? 1 : point[Second - 1]);
}
