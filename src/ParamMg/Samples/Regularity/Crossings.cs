using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Samples.Direct;
using Matrix = ParamMg.Dense.Matrix;

namespace ParamMg.Samples.Regularity;

/// <summary>
/// Tells whether a matrix is singular on the way between two points, where no inertia says so. (1 − s) A + s B is
/// singular for some s in (0, 1) just if A⁻¹B has a negative eigenvalue. Arnoldi's method finds that one first, since
/// it stands apart from the positive rest.
/// </summary>
internal static class Crossings
{
    private const int Steps = 20;

    // A Ritz value of an unsymmetric matrix can lie far from every eigenvalue until its residual is this small.
    private const double Settled = 1e-3;
    private const double Exhausted = 1e-10;

    /// <summary>A is the matrix that the solver has factorised last, and B the one at the other point.</summary>
    public static bool Exist(DirectSolver solver, double[] other, ReadOnlySpan<double> start, Workspace workspace)
    {
        using var scope = workspace.Enter();
        int steps = Math.Min(Steps, solver.System.Size);
        var (basis, point) = (workspace.Take(solver.System.Size, steps + 1), new Matrix(other, other.Length, 1));
        var hessenberg = Matrix<double>.Build.Dense(steps + 1, steps);
        start.CopyTo(basis.Column(0));
        solver.TryPrecondition(basis.ColumnRange(0, 1), workspace);
        Normalise(basis.Column(0));
        for (int j = 0; j < steps; j++)
        {
            var next = basis.ColumnRange(j + 1, 1);
            solver.System.Apply(point, basis.ColumnRange(j, 1), next, workspace);
            solver.TryPrecondition(next, workspace);
            double length = SafeNorm.Of(next.Span);
            for (int i = 0; i < 2 * (j + 1); i++)
            {
                double overlap = TensorPrimitives.Dot<double>(basis.Column(i % (j + 1)), next.Span);
                next.Add(-overlap, basis.ColumnRange(i % (j + 1), 1));
                hessenberg[i % (j + 1), j] += overlap;
            }

            hessenberg[j + 1, j] = Normalise(next.Span);
            if (!(hessenberg[j + 1, j] > Exhausted * length))
                steps = j + 1;
        }

        return HasSettledNegative(hessenberg.SubMatrix(0, steps, 0, steps), hessenberg[steps, steps - 1]);
    }

    private static double Normalise(Span<double> vector)
    {
        double length = SafeNorm.Of(vector);
        TensorPrimitives.Divide(vector, length, vector);
        return length;
    }

    private static bool HasSettledNegative(Matrix<double> hessenberg, double remainder)
    {
        if (!hessenberg.Enumerate().All(double.IsFinite))
            return false;
        Evd<double> ritz = hessenberg.Evd(Symmetricity.Asymmetric);
        return ritz.EigenValues.EnumerateIndexed().Any(pair =>
        {
            var (vector, value) = (ritz.EigenVectors.Column(pair.Item1), pair.Item2);
            return value.Imaginary == 0
                && remainder * Math.Abs(vector[vector.Count - 1]) / vector.L2Norm() < Settled * -value.Real;
        });
    }
}
