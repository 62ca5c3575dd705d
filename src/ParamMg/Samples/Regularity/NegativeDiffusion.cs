using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Samples.Regularity;

/// <summary>
/// Finds diffusion that turns negative beside a flow. The flow keeps such a matrix regular, so no solve would object,
/// yet its solutions mean nothing. A flow's own diagonal may have either sign, so only symmetric terms count.
/// </summary>
internal static class NegativeDiffusion
{
    private const double Rounding = 1e-6;

    // A flow can make many diagonals negative, and a faulty coefficient shows in the first few.
    private const int MostRowsLookedAt = 1000;

    /// <summary>
    /// Whether a row's symmetric terms have a positive diagonal at the centre, and a negative one here.
    /// </summary>
    public static bool IsAt(AffineSystem system, double[] centre, double[] point)
    {
        var matrix = system.Matrix;
        double[] usual = new double[matrix.Terms], factors = new double[matrix.Terms];
        system.FactorsAt(centre, usual);
        system.FactorsAt(point, factors);
        double[] before = matrix.Diagonal(usual), after = matrix.Diagonal(factors);
        var suspects = Enumerable.Range(0, matrix.Size).Where(row => before[row] > 0 && after[row] < 0);
        return suspects.Take(MostRowsLookedAt)
            .Any(row => SymmetricDiagonal(matrix, row, factors) < 0 && SymmetricDiagonal(matrix, row, usual) > 0);
    }

    private static double SymmetricDiagonal(AffineMatrix matrix, int row, double[] factors)
    {
        var stencil = matrix.Row(row);
        double sum = 0;
        for (int place = 0; place < stencil.Terms.Length; place++)
        {
            var values = stencil.ValuesAt(place);
            double diagonal = values[stencil.DiagonalEntry];
            bool symmetric = true;
            for (int entry = 0; entry < values.Length && symmetric; entry++)
            {
                var mirror = matrix.Row(row + stencil.Offsets[entry]);
                int back = mirror.Offsets.BinarySearch(-stencil.Offsets[entry]);
                double mirrored = back >= 0 && mirror.ValuesOfTerm(stencil.Terms[place]) is { IsEmpty: false } own
                    ? own[back]
                    : 0;
                symmetric = Math.Abs(values[entry] - mirrored) <= Rounding * Math.Abs(diagonal);
            }

            sum += symmetric ? factors[stencil.Terms[place]] * diagonal : 0;
        }

        return sum;
    }
}
