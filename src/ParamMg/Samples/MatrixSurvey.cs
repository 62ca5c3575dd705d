using ParamMg.Problems;
using ParamMg.Samples.Direct;
using ParamMg.Sparse;

namespace ParamMg.Samples;

/// <summary>What a glance at the matrix tells of the two solvers, for far less than either's set-up.</summary>
internal static class MatrixSurvey
{
    private const int RowsLookedAt = 512;

    // Positive couplings add up to a tenth of the diagonal in quadratic diffusion, and to all of it in elasticity.
    private const double MostPositiveShare = 0.4;

    // Nested dissection takes about so many times the cube of its top separator, in 2D and in 3D.
    private const double FlopsForSeparator = 5;

    // A factor with columns of one length would have √(flops · size) entries, and real ones have this share of that.
    private const double EntryShare = 0.75;

    // As PARDISO's analyses show them, with our copies of the matrix.
    private const double BytesForFactorEntry = 12;
    private const double BytesForEntry = 24;

    /// <summary>
    /// Whether the couplings at the centre are mostly negative, as those are that aggregation suits best.
    /// </summary>
    public static bool IsLikeDiffusion(AffineSystem system)
    {
        double[] factors = CentralMatrix.Factors(system);
        int count = Math.Min(RowsLookedAt, system.Size);
        double shares = 0;
        for (int i = 0; i < count; i++)
        {
            var stencil = system.Matrix.Row((int)((long)i * system.Size / count));
            var row = new double[stencil.Offsets.Length];
            stencil.Combine(factors, row);
            shares += Math.Min(1, (row.Sum(static entry => Math.Max(entry, 0)) / row[stencil.DiagonalEntry]) - 1);
        }

        return shares <= MostPositiveShare * count;
    }

    /// <summary>The costs of a factorisation, to within a factor of about ten, with no analysis.</summary>
    public static FactorCosts Estimate(AffineSystem system, bool managed)
    {
        double size = system.Size, entries = 0, separator = Separator(system.Matrix);
        foreach (int id in system.Matrix.StencilOfRow)
            entries += system.Matrix.Stencils[id].Offsets.Length;

        // A narrow band is better than dissection, and no factor is sparser than the matrix.
        double flops = Math.Min(size, FlopsForSeparator * separator) * separator * separator;
        flops = Math.Max(flops, entries * entries / size);
        double triangles = system.Kind == MatrixKind.General ? 2 : 1, fill = EntryShare * Math.Sqrt(flops * size);
        double bytes = (BytesForFactorEntry * triangles * fill) + (BytesForEntry * entries);
        return new FactorCosts(system.Size, entries, triangles * fill, triangles * flops, bytes, managed);
    }

    /// <summary>
    /// The largest set of unknowns that a search from one end of a connected part reaches at half its way.
    /// </summary>
    private static int Separator(AffineMatrix matrix)
    {
        int[] queue = new int[matrix.Size], levels = new int[matrix.Size];
        int widest = 0;
        for (int start = 0; start < matrix.Size; start++)
        {
            if (levels[start] != 0)
                continue;
            var part = queue.AsSpan(0, Search(matrix, start, queue, levels));
            foreach (int row in part)
                levels[row] = 0;
            part = queue.AsSpan(0, Search(matrix, part[^1], queue, levels));
            int middle = levels[part[part.Length / 2]], width = 0;
            foreach (int row in part)
                width += levels[row] == middle ? 1 : 0;
            widest = Math.Max(widest, width);
        }

        return widest;
    }

    /// <summary>Lists the new unknowns by their distance from the start, which is level 1, and counts them.</summary>
    private static int Search(AffineMatrix matrix, int start, int[] queue, int[] levels)
    {
        (queue[0], levels[start]) = (start, 1);
        int count = 1;
        for (int next = 0; next < count; next++)
        {
            int row = queue[next];
            foreach (int offset in matrix.Row(row).Offsets)
            {
                if (levels[row + offset] == 0)
                    (queue[count++], levels[row + offset]) = (row + offset, levels[row] + 1);
            }
        }

        return count;
    }
}
