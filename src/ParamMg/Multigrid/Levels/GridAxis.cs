namespace ParamMg.Multigrid.Levels;

/// <summary>
/// One axis of a grid level. Its points are equally spaced, but the last may lie nearer the boundary.
/// </summary>
/// <param name="Points">The number of unknowns along it.</param>
/// <param name="Step">The distance between them.</param>
/// <param name="LastGap">
/// The distance from the last point to a side with a fixed value, or to where a film acts as one; else infinite.
/// </param>
/// <param name="Halved">Whether the next coarser level keeps only every second point.</param>
/// <param name="First">
/// The first point that is kept then: 1 next to a fixed value, and 0 if point 0 lies on the side itself.
/// </param>
internal readonly record struct GridAxis(int Points, double Step, double LastGap, bool Halved = false, int First = 1)
{
    public int CoarsePoints => Halved ? (Points + 1 - First) / 2 : Points;

    /// <summary>How many points lie from one coarse point to the next.</summary>
    public int Ratio => Halved ? 2 : 1;

    /// <summary>Whether halving keeps the last point.</summary>
    public bool KeepsLast => (Points - First) % 2 == 1;

    /// <summary>The weight that the last point takes from the one before it, when it is not itself coarse.</summary>
    public double LastWeight => double.IsFinite(LastGap) ? LastGap / (Step + LastGap) : 1;

    public GridAxis Coarser =>
        Halved ? new(CoarsePoints, 2 * Step, KeepsLast ? LastGap : LastGap + Step, First: First) : this;

    /// <summary>A row of this axis's linear interpolation: at most two entries.</summary>
    public int Row(int fine, Span<Weight> entries)
    {
        int count = 0, next = (fine + 1 - First) / 2;
        if (!Halved || fine % 2 == First)
        {
            entries[count++] = new(Halved ? next : fine, 1);
            return count;
        }

        if (next > 0)
            entries[count++] = new(next - 1, fine == Points - 1 ? LastWeight : 0.5);
        if (next < CoarsePoints)
            entries[count++] = new(next, 0.5);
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

        int count = 0, centre = (2 * coarse) + First;
        if (centre > 0)
            entries[count++] = new(centre - 1, 0.5);
        entries[count++] = new(centre, 1);
        if (centre + 1 < Points)
            entries[count++] = new(centre + 1, centre + 2 == Points ? LastWeight : 0.5);
        return count;
    }
}
