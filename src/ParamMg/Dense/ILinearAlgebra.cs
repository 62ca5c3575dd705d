namespace ParamMg.Dense;

/// <summary>Whether a factor enters a product as it is stored or transposed.</summary>
internal enum Op
{
    Plain,
    Transposed,
}

/// <summary>The side on which a triangular factor stands.</summary>
internal enum Side
{
    Left,
    Right,
}

/// <summary>
/// What a back end provides. Every call runs on the calling thread or those of its workspace, may run beside other
/// calls, and accepts empty and strided matrices. Outputs must not overlap inputs. Factorisations throw
/// <see cref="BackendException"/> when the library fails, and <see cref="ArithmeticException"/> when their input is not
/// finite.
/// </summary>
internal interface ILinearAlgebra
{
    Backend Kind { get; }

    /// <summary>c = alpha op(a) op(b) + beta c. With beta = 0, c is not read.</summary>
    void Multiply(Matrix a, Op opA, Matrix b, Op opB, Matrix c, double alpha = 1, double beta = 0);

    /// <summary>c = a b, where that is known to be symmetric. Both triangles are filled.</summary>
    void MultiplySymmetric(Matrix a, Matrix b, Matrix c) => Triangles.MultiplyByPanels(this, a, b, c);

    /// <summary>c = op(a) op(a)ᵀ + beta c for symmetric c. Both triangles are filled.</summary>
    void Gram(Matrix a, Op op, Matrix c, double beta = 0);

    /// <summary>
    /// Overwrites the lower triangle of a with L, where a = L Lᵀ; the upper one is neither read nor written.
    /// Returns false if a is not positive definite or not finite.
    /// </summary>
    bool TryCholesky(Matrix a);

    /// <summary>b = op(L)⁻¹ b on the left, or b op(L)⁻¹ on the right, for the lower triangle L of lower.</summary>
    void SolveTriangular(Side side, Matrix lower, Op op, Matrix b);

    /// <summary>
    /// a = Q r for an m × n matrix and k = min(m, n). r is k × n, with zeros below its diagonal. The first k
    /// columns of a become Q if formQ is set; otherwise a is destroyed.
    /// </summary>
    void Qr(Matrix a, Matrix r, bool formQ, Workspace workspace);

    /// <summary>
    /// a = u diag(values) vt with k = min(m, n) descending values, u of m × k and vt of k × n. Destroys a.
    /// </summary>
    void Svd(Matrix a, Matrix u, Span<double> values, Matrix vt, Workspace workspace);

    /// <summary>Overwrites symmetric a with its eigenvectors, by ascending value. Reads the lower triangle.</summary>
    void SymmetricEigen(Matrix a, Span<double> values, Workspace workspace);
}
