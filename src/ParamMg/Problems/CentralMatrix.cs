using ParamMg.Sparse;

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

    /// <summary>The diagonal entry of each row.</summary>
    public static double[] Diagonal(AffineSystem system)
    {
        double[] factors = Factors(system);
        return ByRow(system.Matrix, stencil => Diagonal(stencil, factors));
    }

    public static double Diagonal(Stencil stencil, ReadOnlySpan<double> factors)
    {
        double diagonal = 0;
        for (int place = 0, entry = stencil.DiagonalEntry; place < stencil.Terms.Length; place++)
            diagonal += factors[stencil.Terms[place]] * stencil.ValuesAt(place)[entry];
        return diagonal;
    }

    /// <summary>A number for each row, which is worked out once for each stencil.</summary>
    public static double[] ByRow(AffineMatrix matrix, Func<Stencil, double> number)
    {
        double[] ofStencil = new double[matrix.Stencils.Count], ofRow = new double[matrix.Size];
        for (int id = 0; id < ofStencil.Length; id++)
            ofStencil[id] = number(matrix.Stencils[id]);
        for (int row = 0; row < ofRow.Length; row++)
            ofRow[row] = ofStencil[matrix.StencilOfRow[row]];
        return ofRow;
    }
}
