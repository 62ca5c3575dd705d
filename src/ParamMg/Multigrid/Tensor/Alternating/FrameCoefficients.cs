using ParamMg.Dense;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>
/// Each coefficient θₜ on an orthonormal basis Φ of functions of the parameters: Gₜ = Φᵀ θₜ Φ. For a tensor X Φᵀ with
/// the spatial frame X, the projection of A(p) onto that basis is X ↦ Σ Aₜ X Gₜ. Gₜ is a number plus a matrix, and a
/// constant coefficient has no matrix.
/// </summary>
internal sealed class FrameCoefficients(int terms, int rank)
{
    public int Rank { get; } = rank;

    /// <summary>Term 0 is the constant 1, whether or not it has entries.</summary>
    public double[] Numbers { get; } = [1, .. new double[terms - 1]];

    public Matrix[] Matrices { get; } = new Matrix[terms];

    /// <summary>Cholesky's factorisation of a projection of A(p) or its diagonal.</summary>
    public static void Factorise(Matrix projected, Workspace workspace)
    {
        if (!workspace.Algebra.TryCholesky(projected))
            throw projected.IsFinite() ? Curvature.Negative() : new ArithmeticException();
    }

    /// <summary>Multiplies rows by the inverse of what was factorised.</summary>
    public static void Divide(Matrix rows, Matrix factor, Workspace workspace)
    {
        workspace.Algebra.SolveTriangular(Side.Right, factor, Op.Transposed, rows);
        workspace.Algebra.SolveTriangular(Side.Right, factor, Op.Plain, rows);
    }

    /// <summary>Adds a multiple of a block, or of the identity if that is empty, to a term.</summary>
    public void Add(int term, double scale, Matrix block)
    {
        if (block.IsEmpty)
        {
            Numbers[term] += term == 0 ? 0 : scale;
            return;
        }

        if (Matrices[term].IsEmpty)
            Matrices[term] = Matrix.Zeros(Rank, Rank);
        Matrices[term].Add(scale, block);
    }

    /// <summary>sum = Σ weightsₜ Gₜ.</summary>
    public void Combine(ReadOnlySpan<double> weights, Matrix sum)
    {
        double number = 0;
        sum.Clear();
        for (int term = 0; term < weights.Length; term++)
        {
            number += weights[term] * Numbers[term];
            if (weights[term] != 0 && !Matrices[term].IsEmpty)
                sum.Add(weights[term], Matrices[term]);
        }

        for (int j = 0; j < Rank; j++)
            sum[j, j] += number;
    }
}
