using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>
/// The paper's canonical transfers: P is a Kronecker product of linear interpolations, applied a grid line at a
/// time and never stored. Any point count works, and an axis with a much longer step waits for the others.
/// </summary>
internal sealed class GridTransfer : Transfer
{
    // Point smoothers damp only along the finest axes. Up to this ratio of steps they still do well on all.
    private const double LongestStepHalved = 1.7;

    private readonly GridAxis _x;
    private readonly GridAxis _y;
    private readonly GridAxis _z;

    private GridTransfer(GridAxis x, GridAxis y, GridAxis z)
    {
        double shortest = double.PositiveInfinity;
        foreach (var axis in (ReadOnlySpan<GridAxis>)[x, y, z])
            shortest = axis.Points > 1 ? Math.Min(shortest, axis.Step) : shortest;
        GridAxis Decide(GridAxis axis) =>
            axis with { Halved = axis.Points > 1 && axis.Step <= LongestStepHalved * shortest };
        (_x, _y, _z) = (Decide(x), Decide(y), Decide(z));
    }

    public (GridAxis X, GridAxis Y, GridAxis Z) Axes => (_x, _y, _z);

    public override int FineSize => _x.Points * _y.Points * _z.Points;

    public override int CoarseSize => _x.CoarsePoints * _y.CoarsePoints * _z.CoarsePoints;

    public override double RestrictionScale => (_x.Halved ? 0.5 : 1) * (_y.Halved ? 0.5 : 1) * (_z.Halved ? 0.5 : 1);

    public override int RowsInLine => _x.Points;

    public override int Reach =>
        (_x.Halved ? 2 : 0) + (_y.Halved ? 2 * _x.Points : 0) + (_z.Halved ? 2 * _x.Points * _y.Points : 0);

    /// <summary>The transfer from the next coarser level down.</summary>
    public GridTransfer Next => new(_x.Coarser, _y.Coarser, _z.Coarser);

    public static GridTransfer From(AffineSystem system)
    {
        var grid = system.Grid!;
        GridAxis Axis(int axis) => axis >= grid.Dimension ? new(1, 1, 1) : new(
            grid.UnknownsAlong(axis), grid.Step(axis), UpperSide.Gap(system, axis), First: grid.FirstNode(axis));
        return new GridTransfer(Axis(0), Axis(1), Axis(2));
    }

    public override void AddProlonged<T>(ReadOnlySpan<T> coarse, int firstRow, Span<T> fine)
    {
        CheckRange(coarse.Length, firstRow, fine.Length);
        Span<Weight> lines = stackalloc Weight[4];
        for (int start = 0; start < fine.Length; start += _x.Points)
        {
            foreach (var (line, weight) in lines[..CoarseLines((firstRow + start) / _x.Points, lines)])
                LineKernels.AddProlonged(_x, weight, coarse.Slice(line, _x.CoarsePoints), fine.Slice(start, _x.Points));
        }
    }

    public override void AddRestricted<T>(ReadOnlySpan<T> fine, int firstRow, Span<T> coarse)
    {
        CheckRange(coarse.Length, firstRow, fine.Length);
        Span<Weight> lines = stackalloc Weight[4];
        double scale = RestrictionScale;
        for (int start = 0; start < fine.Length; start += _x.Points)
        {
            foreach (var (line, weight) in lines[..CoarseLines((firstRow + start) / _x.Points, lines)])
                LineKernels.AddRestricted(
                    _x, scale * weight, fine.Slice(start, _x.Points), coarse.Slice(line, _x.CoarsePoints));
        }
    }

    public override AffineMatrix Coarsen(AffineMatrix fine, Workspace workspace) =>
        new GridProduct(fine, this).Compute();

    /// <summary>Replaces the list's content with a row of P.</summary>
    public void GetRow(int fineRow, List<Weight> entries)
    {
        Span<Weight> lines = stackalloc Weight[4], xs = stackalloc Weight[2];
        var (line, x) = Math.DivRem(fineRow, _x.Points);
        Combine(lines[..CoarseLines(line, lines)], xs[.._x.Row(x, xs)], entries);
    }

    /// <summary>Replaces the list's content with a column of P.</summary>
    public void GetColumn(int coarseRow, List<Weight> entries)
    {
        Span<Weight> lines = stackalloc Weight[9];
        Span<Weight> xs = stackalloc Weight[3], ys = stackalloc Weight[3], zs = stackalloc Weight[3];
        var (line, x) = Math.DivRem(coarseRow, _x.CoarsePoints);
        var (z, y) = Math.DivRem(line, _y.CoarsePoints);
        int count = Lines(ys[.._y.Column(y, ys)], zs[.._z.Column(z, zs)], _x.Points, _y.Points, lines);
        Combine(lines[..count], xs[.._x.Column(x, xs)], entries);
    }

    /// <summary>
    /// How many of the following coarse rows have the same Galerkin stencil as this one, whose column of P is given.
    /// It may count too few.
    /// </summary>
    public int CountRepeats(int coarseRow, List<Weight> column, ReadOnlySpan<int> fineStencils)
    {
        // Near either end of a line the interpolation itself changes.
        int x = coarseRow % _x.CoarsePoints, stride = _x.Ratio;
        int repeats = x == 0 ? 0 : Math.Min(_x.CoarsePoints - 2 - x, 256);
        foreach (var (fineRow, _) in column)
        {
            if (repeats <= 0)
                return 0;
            int change = fineStencils.Slice(fineRow + 1, stride * repeats).IndexOfAnyExcept(fineStencils[fineRow]);
            repeats = change < 0 ? repeats : change / stride;
        }

        return repeats;
    }

    /// <summary>The first rows of the lines that these entries along y and z pick, with their weights.</summary>
    private static int Lines(
        ReadOnlySpan<Weight> ys, ReadOnlySpan<Weight> zs, int xPoints, int yPoints, Span<Weight> lines)
    {
        int count = 0;
        foreach (var z in zs)
        {
            foreach (var y in ys)
                lines[count++] = new(((z.Index * yPoints) + y.Index) * xPoints, z.Value * y.Value);
        }

        return count;
    }

    private static void Combine(ReadOnlySpan<Weight> lines, ReadOnlySpan<Weight> xs, List<Weight> entries)
    {
        entries.Clear();
        foreach (var line in lines)
        {
            foreach (var x in xs)
                entries.Add(new(line.Index + x.Index, line.Value * x.Value));
        }
    }

    private int CoarseLines(int fineLine, Span<Weight> lines)
    {
        Span<Weight> ys = stackalloc Weight[2], zs = stackalloc Weight[2];
        var (z, y) = Math.DivRem(fineLine, _y.Points);
        return Lines(ys[.._y.Row(y, ys)], zs[.._z.Row(z, zs)], _x.CoarsePoints, _y.CoarsePoints, lines);
    }
}
