using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>A basis in which the factors of some Kronecker products on one leg are all nearly diagonal.</summary>
internal static class CommonBasis
{
    // Multiples of this are as far from each other modulo 1 as can be.
    private const double GoldenSection = 0.6180339887498949;

    /// <summary>
    /// The eigenvectors of a generic sum of the factors, which commuting factors share. They are orthonormal if one
    /// factor is the identity, which then stays so, and otherwise orthonormal in the mean over the other legs. An empty
    /// basis, for a leg that has only identities, stays so.
    /// </summary>
    public static void Find(Kronecker[] summands, Leg leg, Matrix basis, Workspace workspace)
    {
        if (basis.IsEmpty)
            return;
        using var scope = workspace.Enter();
        var mean = workspace.TakeZeros(basis.Rows, basis.Rows);
        basis.Clear();
        bool hasIdentity = Array.Exists(summands, summand => summand[leg].IsEmpty);
        foreach (var (j, summand) in summands.Index().Where(each => !each.Item[leg].IsEmpty))
        {
            double weight = MeanOfOthers(summand, leg), size = Math.Sqrt(summand[leg].SumOfSquares());
            mean.Add(weight, summand[leg]);
            basis.Add((hasIdentity && size > 0 ? 1 / size : weight) * ((j + 1) * GoldenSection % 1), summand[leg]);
        }

        if (!hasIdentity)
        {
            FrameCoefficients.Factorise(mean, workspace);
            workspace.Algebra.SolveTriangular(Side.Left, mean, Op.Plain, basis);
            workspace.Algebra.SolveTriangular(Side.Right, mean, Op.Transposed, basis);
        }

        workspace.Algebra.SymmetricEigen(basis, workspace.TakeSpan<double>(basis.Rows), workspace);
        if (!hasIdentity)
            workspace.Algebra.SolveTriangular(Side.Left, mean, Op.Transposed, basis);
    }

    private static double MeanOfOthers(Kronecker summand, Leg leg)
    {
        double mean = summand.Scale;
        for (var other = Leg.Left; other <= Leg.Parent; other++)
        {
            if (other != leg && !summand[other].IsEmpty)
                mean *= TensorPrimitives.Average<double>(summand.Diagonal(other, summand[other].Rows).Span);
        }

        return mean;
    }
}
