using ParamMg.Dense;
using ParamMg.Sparse;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>The step u += ω E (f − A u) on one level. Richardson's E is the identity, which is null here.</summary>
/// <param name="Omega">The damping ω.</param>
/// <param name="Inverse">E.</param>
/// <param name="Flattening">See <see cref="InverseDiagonal"/>.</param>
internal sealed record TensorSmoother(double Omega, HadamardOperator? Inverse, double Flattening = 0)
{
    // A damping that the user gives is meant for the true diagonal. One that is derived makes up for a rough E.
    private const double ErrorWithGivenOmega = 0.05;
    private const double ErrorWithDerivedOmega = 0.15;

    /// <summary>
    /// Jacobi, unless there are no diagonals to invert, or they are so nearly one number that Richardson does the same.
    /// Modified Jacobi is never better: where it is accurate, the compressed Jacobi has no higher rank.
    /// </summary>
    public static Smoother Choose(AffineDiagonal[]? diagonals, double? omega) =>
        diagonals is null
        || (omega is null && diagonals.All(each => each.Largest <= CycleSettings.FlatSpread * each.Least))
            ? Smoother.Richardson
            : Smoother.Jacobi;

    /// <summary>Only Richardson does without the diagonal, which needs coefficients that split.</summary>
    public static TensorSmoother Create(
        Smoother kind, double? omega, AffineMatrix matrix, CoefficientRamps ramps, AffineDiagonal? diagonal,
        DimensionTree tree, Workspace workspace, double omegaTimesRadius)
    {
        if (kind == Smoother.Richardson)
            return new TensorSmoother(omega ?? omegaTimesRadius / Bounds().OfMatrix, null);
        if (diagonal is null)
        {
            throw new InputException(
                "The Jacobi smoothers' exponential sums need A(p) = A0 + g1(p1) A1 + g2(p2) A2 + ..., with one " +
                "function of each parameter, and this problem's coefficients are not of that form. Leave out " +
                "accelerate and truncation, use the smoother richardson, or use the projection method.");
        }

        double error = omega is null ? ErrorWithDerivedOmega : ErrorWithGivenOmega;
        var inverse = kind == Smoother.ModifiedJacobi
            ? ModifiedJacobi.Invert(diagonal, tree, error, workspace)
            : new ExponentialSumJacobi(diagonal, tree, error, workspace).Invert();
        return new TensorSmoother(
            omega ?? omegaTimesRadius / (Bounds().OfJacobi * inverse.Overshoot),
            new HadamardOperator(inverse.Tensor),
            inverse.Flattening);

        SpectralBounds Bounds() => SpectralBounds.Of(matrix, ramps);
    }
}
