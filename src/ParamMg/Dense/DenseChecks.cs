namespace ParamMg.Dense;

/// <summary>
/// The preconditions of <see cref="ILinearAlgebra"/>. They hold in release builds too, because a native library
/// answers a wrong shape by writing past the end of an array.
/// </summary>
internal static class DenseChecks
{
    /// <summary>The shape of op(a).</summary>
    public static (int Rows, int Columns) Shape(Matrix a, Op op) =>
        op == Op.Plain ? (a.Rows, a.Columns) : (a.Columns, a.Rows);

    /// <summary>Returns the inner dimension of the product.</summary>
    public static int Product(Matrix a, Op opA, Matrix b, Op opB, Matrix c)
    {
        var (left, right) = (Shape(a, opA), Shape(b, opB));
        Require(left.Columns == right.Rows && c.Rows == left.Rows && c.Columns == right.Columns);
        return left.Columns;
    }

    public static void Square(Matrix a) => Require(a.Rows == a.Columns);

    public static void Triangular(Side side, Matrix lower, Matrix b) =>
        Require(lower.Rows == lower.Columns && lower.Rows == (side == Side.Left ? b.Rows : b.Columns));

    /// <summary>Returns min(m, n).</summary>
    public static int Qr(Matrix a, Matrix r)
    {
        Require(r.Rows == Math.Min(a.Rows, a.Columns) && r.Columns == a.Columns);
        RequireFinite(a);
        return r.Rows;
    }

    /// <summary>Returns min(m, n).</summary>
    public static int Svd(Matrix a, Matrix u, Span<double> values, Matrix vt)
    {
        int k = Math.Min(a.Rows, a.Columns);
        Require(u.Rows == a.Rows && u.Columns == k && values.Length >= k && vt.Rows == k && vt.Columns == a.Columns);
        RequireFinite(a);
        return k;
    }

    public static void Eigen(Matrix a, Span<double> values)
    {
        Require(a.Rows == a.Columns && values.Length >= a.Rows);
        for (int j = 0; j < a.Columns; j++)
            RequireFinite(a.Block(j, j, a.Rows - j, 1));
    }

    // Given NaN, LAPACK often reports success.
    private static void RequireFinite(Matrix a)
    {
        if (!a.IsFinite())
            throw new ArithmeticException("A matrix to be factorised holds NaN or infinity.");
    }

    private static void Require(bool shapesFit)
    {
        if (!shapesFit)
            throw new ArgumentException("The shapes of the matrices do not fit together.");
    }
}
