namespace ParamMg.Problems;

/// <summary>The matrix at the central point, from which scales are taken. In time it is that of one step.</summary>
internal static class CentralMatrix
{
    public static double[] Factors(AffineSystem system)
    {
        var factors = new double[system.Matrix.Terms];
        system.FactorsAt(system.Space.Centre, factors);
        return ForOneStep(system, factors);
    }

    /// <summary>Divides the factors of the mass terms by the length of a step.</summary>
    public static double[] ForOneStep(AffineSystem system, double[] factors)
    {
        for (int term = 0; system.Time is { } time && term < factors.Length; term++)
            factors[term] /= time.IsMass[term] ? time.Step : 1;
        return factors;
    }

    public static double[] Diagonal(AffineSystem system) => system.Matrix.Diagonal(Factors(system));
}
