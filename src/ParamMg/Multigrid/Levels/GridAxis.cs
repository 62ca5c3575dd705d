namespace ParamMg.Multigrid.Levels;

/// <summary>
/// One axis of a grid level. Its points are equally spaced, but the last may lie nearer the boundary.
/// </summary>
/// <param name="Points">The number of interior points.</param>
/// <param name="Step">The distance between them.</param>
/// <param name="LastGap">The distance from the last point to the boundary.</param>
/// <param name="Halved">Whether the next coarser level keeps only every second point.</param>
internal readonly record struct GridAxis(int Points, double Step, double LastGap, bool Halved = false)
{
    public int CoarsePoints => Halved ? Points / 2 : Points;

    /// <summary>The weight that the last point takes from the one before it, when it is not itself coarse.</summary>
    public double LastWeight => LastGap / (Step + LastGap);

    public GridAxis Coarser =>
        Halved ? new(CoarsePoints, 2 * Step, Points % 2 == 0 ? LastGap : LastGap + Step) : this;

    /// <summary>A row of this axis's linear interpolation: at most two entries.</summary>
    public int Row(int fine, Span<Weight> entries)
    {
        int count = 0;
        if (!Halved || fine % 2 == 1)
        {
            entries[count++] = new(Halved ? fine / 2 : fine, 1);
            return count;
        }

        if (fine > 0)
            entries[count++] = new((fine / 2) - 1, fine == Points - 1 ? LastWeight : 0.5);
        if (fine / 2 < CoarsePoints)
            entries[count++] = new(fine / 2, 0.5);
        return count;
    }

    /// <summary>A column of it: at most three entries.</summary>
    public int Column(int coarse, Span<Weight> entries)
    {
        if (!Halved)
        {
            entries[0] = new(coarse, 1);
            return 1;
        }

        int centre = (2 * coarse) + 1;
        (entries[0], entries[1]) = (new(centre - 1, 0.5), new(centre, 1));
        entries[2] = new(centre + 1, centre + 2 == Points ? LastWeight : 0.5);
        return centre + 1 < Points ? 3 : 2;
    }
}
