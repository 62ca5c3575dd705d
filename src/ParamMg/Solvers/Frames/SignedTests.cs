using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Sparse;

namespace ParamMg.Solvers.Frames;

/// <summary>
/// The test functions of <see cref="Testing.Signed"/>. For a saddle point [K Bᵀ; B 0], a column (u, λ) is tested by
/// (u + δ D⁻¹Bᵀλ, −λ). The sign makes the form dissipative. Solutions all meet the constraint, so without the second
/// part nothing in their span would feel λ. With it the form is definite on every subspace, the sweep's too.
/// </summary>
internal static class SignedTests
{
    // δ. The form is definite while δ K < 4 D, and K is seldom more than a few times its diagonal D.
    private const double Push = 0.25;

    /// <summary>They live in the workspace's scope.</summary>
    public static Matrix Of(AffineSystem system, Matrix basis, Workspace workspace)
    {
        double[] isMultiplier = Array.ConvertAll(CentralMatrix.Diagonal(system), static entry => entry > 0 ? 0.0 : 1);
        if (!isMultiplier.Contains(1))
            return basis;

        var tests = workspace.Take(basis.Rows, basis.Columns);
        using var scope = workspace.Enter();
        Matrix multipliers = workspace.Take(basis.Rows, basis.Columns);
        Matrix factors = workspace.Take(system.Matrix.Terms, basis.Columns);
        double[] central = CentralMatrix.Factors(system), pushes = LargestDiagonal(system);
        for (int row = 0; row < pushes.Length; row++)
            pushes[row] = isMultiplier[row] > 0 ? 0 : Push / pushes[row];
        for (int j = 0; j < basis.Columns; j++)
        {
            TensorPrimitives.Multiply(basis.Column(j), isMultiplier, multipliers.Column(j));
            central.CopyTo(factors.Column(j));
        }

        PointProducts.Apply(system.Matrix, factors, multipliers, tests, workspace);
        for (int j = 0; j < basis.Columns; j++)
            TensorPrimitives.MultiplyAddEstimate(tests.Column(j), pushes, basis.Column(j), tests.Column(j));
        tests.Add(-2, multipliers);
        return tests;
    }

    /// <summary>A bound on each diagonal entry over all the parameters.</summary>
    private static double[] LargestDiagonal(AffineSystem system)
    {
        var ranges = new CoefficientRanges(system.Coefficients, system.Parameters);
        double[] largest =
            CentralMatrix.ForOneStep(system, [.. Enumerable.Range(0, system.Matrix.Terms).Select(ranges.Magnitude)]);
        double Bound(Stencil stencil)
        {
            double sum = 0;
            for (int place = 0, entry = stencil.DiagonalEntry; place < stencil.Terms.Length; place++)
                sum += largest[stencil.Terms[place]] * Math.Abs(stencil.ValuesAt(place)[entry]);
            return sum;
        }

        return system.Matrix.ByRow(Bound);
    }
}
