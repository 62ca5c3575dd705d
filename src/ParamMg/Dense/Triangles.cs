namespace ParamMg.Dense;

/// <summary>Moves between full matrices and the triangles in which factorisations keep them.</summary>
internal static class Triangles
{
    /// <summary>Makes a square matrix symmetric from its lower triangle.</summary>
    public static void MirrorLower(Matrix a)
    {
        for (int j = 1; j < a.Columns; j++)
        {
            var column = a.Column(j);
            for (int i = 0; i < j; i++)
                column[i] = a[j, i];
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
