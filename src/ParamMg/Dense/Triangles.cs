namespace ParamMg.Dense;

/// <summary>Moves between full matrices and the triangles in which factorisations keep them.</summary>
internal static class Triangles
{
    // Narrower panels waste less above the diagonal, but BLAS runs slower on them.
    private const int ColumnsInPanel = 48;

    // Mirroring turns so many columns at a time, which fill a cache line of each row.
    private const int ColumnsInStrip = 8;

    /// <summary>As <see cref="ILinearAlgebra.MultiplySymmetric"/>, in panels that start at the diagonal.</summary>
    public static void MultiplyByPanels(ILinearAlgebra algebra, Matrix a, Matrix b, Matrix c)
    {
        for (int first = 0; first < c.Columns; first += ColumnsInPanel)
        {
            int rows = c.Rows - first, columns = Math.Min(ColumnsInPanel, rows);
            algebra.Multiply(
                a.RowRange(first, rows), Op.Plain, b.ColumnRange(first, columns), Op.Plain,
                c.Block(first, first, rows, columns));
        }

        MirrorLower(c);
    }

    /// <summary>Makes a square matrix symmetric from its lower triangle.</summary>
    public static void MirrorLower(Matrix a)
    {
        for (int first = 0; first < a.Columns; first += ColumnsInStrip)
        {
            int end = Math.Min(first + ColumnsInStrip, a.Columns), width = end - first;
            for (int j = first + 1; j < end; j++)
            {
                for (int i = first; i < j; i++)
                    a[i, j] = a[j, i];
            }

            if (end < a.Rows)
                a.Block(end, first, a.Rows - end, width).TransposeTo(a.Block(first, end, width, a.Rows - end));
        }
    }

    /// <summary>Makes a square matrix symmetric from its upper triangle.</summary>
    public static void MirrorUpper(Matrix a)
    {
        for (int j = 0; j < a.Columns; j++)
        {
            var column = a.Column(j);
            for (int i = j + 1; i < column.Length; i++)
                column[i] = a[j, i];
        }
    }

    /// <summary>a += aᵀ for a square matrix.</summary>
    public static void AddTranspose(Matrix a)
    {
        for (int j = 0; j < a.Columns; j++)
        {
            for (int i = j; i < a.Rows; i++)
                a[j, i] = a[i, j] += a[j, i];
        }
    }

    /// <summary>Fills upper from the leading rows of source, with zeros below the diagonal.</summary>
    public static void CopyUpper(Matrix source, Matrix upper)
    {
        for (int j = 0; j < upper.Columns; j++)
        {
            int length = Math.Min(j + 1, upper.Rows);
            source.Column(j)[..length].CopyTo(upper.Column(j));
            upper.Column(j)[length..].Clear();
        }
    }
}
