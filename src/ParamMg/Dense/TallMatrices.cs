namespace ParamMg.Dense;

/// <summary>
/// Products and QR of matrices with many rows, over row blocks on the workspace's threads. The blocks depend on the
/// shape alone, so the results do not depend on the number of threads.
/// </summary>
internal static class TallMatrices
{
    // Half a megabyte stays in the second-level cache while Householder QR passes over it again and again.
    private const int EntriesInBlock = 1 << 16;
    private const int FewestRowsInBlock = 512;
    private const int MostPartialSums = 32;

    // Multiplications of about 60 µs. Halves of fewer rows would slow the kernels down.
    private const double LeastWorkToShare = 2e6;
    private const int FewestRowsToShare = 192;

    /// <summary>c = alpha a op(b) + beta c for tall a and c.</summary>
    public static void Multiply(
        Matrix a, Matrix b, Op opB, Matrix c, Workspace workspace, double alpha = 1, double beta = 0)
    {
        int blocks = ProductBlocks(a.Rows, a.Columns, c.Columns);
        workspace.For(blocks, (a, b, opB, c, alpha, beta, blocks), static (s, i, w) => w.Algebra.Multiply(
            RowBlock(s.a, i, s.blocks), Op.Plain, s.b, s.opB, RowBlock(s.c, i, s.blocks), s.alpha, s.beta));
    }

    /// <summary>Overwrites the columns of a that start at firstColumn with a b.</summary>
    public static void MultiplyInPlace(Matrix a, Matrix b, int firstColumn, Workspace workspace)
    {
        int blocks = ProductBlocks(a.Rows, a.Columns, b.Columns);
        workspace.For(blocks, (a, b, firstColumn, blocks), static (s, i, w) =>
            Overwrite(RowBlock(s.a, i, s.blocks), s.b, s.firstColumn, w));
    }

    /// <summary>c = aᵀ b for tall a and b.</summary>
    public static void InnerProducts(Matrix a, Matrix b, Matrix c, Workspace workspace) =>
        InnerProducts(a, Op.Transposed, b, c, workspace);

    /// <summary>c = op(a) b for wide op(a) and tall b.</summary>
    public static void InnerProducts(Matrix a, Op opA, Matrix b, Matrix c, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var parts = TakePartialSums(b.Rows, c, workspace, out int count);
        workspace.For(count, (a, opA, b, parts, count), static (s, i, w) =>
        {
            var (first, rows) = Split(s.b.Rows, i, s.count);
            var left = s.opA == Op.Plain ? s.a.ColumnRange(first, rows) : s.a.RowRange(first, rows);
            w.Algebra.Multiply(left, s.opA, s.b.RowRange(first, rows), Op.Plain, Part(s.parts, i, s.count));
        });
        AddUp(parts, count, c);
    }

    /// <summary>c = aᵀ a for tall a. Both triangles are filled.</summary>
    public static void Gram(Matrix a, Matrix c, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var parts = TakePartialSums(a.Rows, c, workspace, out int count);
        workspace.For(count, (a, parts, count), static (s, i, w) =>
            w.Algebra.Gram(RowBlock(s.a, i, s.count), Op.Transposed, Part(s.parts, i, s.count)));
        AddUp(parts, count, c);
    }

    /// <summary>
    /// <see cref="ILinearAlgebra.Qr"/> by TSQR: each row block is factored alone, and then their stacked triangles.
    /// It is as stable as Householder QR of the whole, also where the columns are dependent.
    /// </summary>
    public static void Qr(Matrix a, Matrix r, bool formQ, Workspace workspace)
    {
        // Blocks of at least eight times the width keep the work on the triangles small.
        int n = a.Columns;
        int blocks = Math.Min(BlockCount(a.Rows, n), a.Rows / Math.Max(8 * n, 1)) & -2;
        if (blocks < 2 || n == 0)
        {
            workspace.Algebra.Qr(a, r, formQ, workspace);
            return;
        }

        using var scope = workspace.Enter();
        var triangles = workspace.Take(blocks * n, n);
        workspace.For(blocks, (a, triangles, formQ, blocks), static (s, i, w) =>
            w.Algebra.Qr(RowBlock(s.a, i, s.blocks), RowBlock(s.triangles, i, s.blocks), s.formQ, w));
        Qr(triangles, r, formQ, workspace);
        if (formQ)
        {
            workspace.For(blocks, (a, triangles, blocks), static (s, i, w) =>
                Overwrite(RowBlock(s.a, i, s.blocks), RowBlock(s.triangles, i, s.blocks), 0, w));
        }
    }

    private static int BlockCount(int rows, int columns) =>
        Math.Max(1, rows / Math.Max(FewestRowsInBlock, EntriesInBlock / Math.Max(columns, 1)));

    /// <summary>Blocks for a product with m × n operations a row. An odd one would keep a thread waiting.</summary>
    private static int ProductBlocks(int rows, int m, int n)
    {
        int blocks = BlockCount(rows, Math.Max(m, n));
        bool isShared = blocks > 1 || (rows >= FewestRowsToShare && (double)rows * m * n >= LeastWorkToShare);
        return isShared ? blocks + (blocks & 1) : 1;
    }

    private static (int First, int Count) Split(int rows, int block, int blocks)
    {
        int first = (int)((long)rows * block / blocks);
        return (first, (int)((long)rows * (block + 1) / blocks) - first);
    }

    private static Matrix RowBlock(Matrix a, int block, int blocks)
    {
        var (first, rows) = Split(a.Rows, block, blocks);
        return a.RowRange(first, rows);
    }

    private static void Overwrite(Matrix a, Matrix b, int firstColumn, Workspace workspace)
    {
        var product = workspace.Take(a.Rows, b.Columns);
        workspace.Algebra.Multiply(a, Op.Plain, b, Op.Plain, product);
        product.CopyTo(a.ColumnRange(firstColumn, b.Columns));
    }

    private static Matrix TakePartialSums(int rows, Matrix sum, Workspace workspace, out int count)
    {
        // The sums together take about as much memory as the factors at most.
        int affordable = Math.Max(rows / Math.Max(Math.Min(sum.Rows, sum.Columns), 1), 2) & -2;
        count = Math.Min(ProductBlocks(rows, sum.Rows, sum.Columns), Math.Min(affordable, MostPartialSums));
        return count == 1 ? sum : workspace.Take(sum.Rows, sum.Columns * count);
    }

    private static Matrix Part(Matrix parts, int part, int count) =>
        parts.ColumnRange(parts.Columns / count * part, parts.Columns / count);

    private static void AddUp(Matrix parts, int count, Matrix sum)
    {
        if (count == 1)
            return;
        Part(parts, 0, count).CopyTo(sum);
        for (int part = 1; part < count; part++)
            sum.Add(1, Part(parts, part, count));
    }
}
