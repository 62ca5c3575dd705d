using ParamMg.Sparse;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// Gershgorin's bounds on the spectral radii of A(p) and D(p)⁻¹A(p), for all points of the grid at once. A row's sum
/// of magnitudes is bounded by an affine function of p, whose largest quotient with the diagonal is at a corner.
/// </summary>
/// <param name="OfMatrix">The bound for A(p).</param>
/// <param name="OfJacobi">The bound for D(p)⁻¹A(p).</param>
internal readonly record struct SpectralBounds(double OfMatrix, double OfJacobi)
{
    /// <summary>The bound for Jacobi needs coefficients that split, and a positive diagonal.</summary>
    public static SpectralBounds Of(AffineMatrix matrix, CoefficientRamps ramps)
    {
        double ofMatrix = 0, ofJacobi = 0;
        int longestRow = 1;
        for (int id = 0; id < matrix.Stencils.Count; id++)
        {
            var stencil = matrix.Stencils[id];
            int[] variables = ramps.VariablesOf(stencil);
            var diagonal = ramps.OfEntry(stencil, stencil.DiagonalEntry, variables);
            Ramp chords = Ramp.Zero(variables.Length), triangles = Ramp.Zero(variables.Length);
            for (int entry = 0; entry < stencil.Offsets.Length; entry++)
                AddMagnitude(ramps.OfEntry(stencil, entry, variables), chords, triangles);

            ofMatrix = Math.Max(ofMatrix, Math.Min(chords.Maximum, triangles.Maximum));
            ofJacobi = Math.Max(ofJacobi, ramps.Splits
                ? Math.Min(LargestQuotient(chords, diagonal), LargestQuotient(triangles, diagonal))
                : double.PositiveInfinity);
            longestRow = Math.Max(longestRow, stencil.Offsets.Length);
        }

        // A definite matrix with a unit diagonal has no entry above one, whatever the units of its unknowns were.
        return new SpectralBounds(ofMatrix, Math.Min(ofJacobi, longestRow));
    }

    /// <summary>
    /// Adds two affine bounds of |entry|. The chord is exact where the entry keeps its sign, even if its terms do not.
    /// The triangle inequality is exact at the lowest corner, where high contrast makes the diagonal small.
    /// </summary>
    private static void AddMagnitude(Ramp entry, Ramp chords, Ramp triangles)
    {
        double low = entry.Minimum, high = entry.Maximum;
        double slope = high > low ? (Math.Abs(high) - Math.Abs(low)) / (high - low) : 0;
        chords.Start += Math.Abs(low) + (slope * (entry.Start - low));
        triangles.Start += Math.Abs(entry.Start);
        for (int k = 0; k < entry.Rises.Length; k++)
        {
            chords.Rises[k] += slope * entry.Rises[k];
            triangles.Rises[k] += Math.Abs(entry.Rises[k]);
        }
    }

    /// <summary>Dinkelbach's iteration: it moves from corner to corner while the quotient grows.</summary>
    private static double LargestQuotient(Ramp top, Ramp bottom)
    {
        for (double quotient = top.Start / bottom.Start; ;)
        {
            double numerator = top.Start, denominator = bottom.Start;
            for (int k = 0; k < top.Rises.Length; k++)
            {
                if (top.Rises[k] > quotient * bottom.Rises[k])
                    (numerator, denominator) = (numerator + top.Rises[k], denominator + bottom.Rises[k]);
            }

            if (!(numerator / denominator > quotient))
                return quotient;
            quotient = numerator / denominator;
        }
    }
}
