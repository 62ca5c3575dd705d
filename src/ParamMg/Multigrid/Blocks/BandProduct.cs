using ParamMg.Dense;
using ParamMg.Multigrid.Levels;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// R A P for bands, lane by lane. Each coarse entry is a weighted sum of fine ones nearby. The weights are the same
/// for all rows that lie alike towards the sides of the grid, so they are listed once, as a recipe.
/// </summary>
internal sealed class BandProduct
{
    // The interpolation differs from the interior's only this near to a side.
    private const int Margin = 2;
    private const int Kinds = (2 * Margin) + 1;
    private const int LinesInTask = 16;

    // A smaller weight is what rounding has left of some that cancel.
    private const double SmallestWeight = 1e-15;

    private readonly GridTransfer _transfer;
    private readonly Recipe?[] _recipes = new Recipe?[Kinds * Kinds * Kinds];

    public BandProduct(BandShape fine, GridTransfer transfer)
    {
        var (x, y, z) = transfer.Axes;
        (Fine, _transfer) = (fine, transfer);
        Coarse = BandShape.Box(new GridStep(x.CoarsePoints, y.CoarsePoints, z.CoarsePoints));
        static IEnumerable<int> Typical(int points) => Enumerable.Range(0, points).DistinctBy(c => Kind(c, points));
        var typical =
            from k in Typical(z.CoarsePoints)
            from j in Typical(y.CoarsePoints)
            from i in Typical(x.CoarsePoints)
            select new GridStep(i, j, k);
        foreach (var point in typical)
            _recipes[KindOf(point)] = RecipeAt(point);
    }

    public BandShape Fine { get; }

    public BandShape Coarse { get; }

    public void Apply<T>(BandMatrix<T> fine, BandMatrix<T> coarse, Workspace workspace)
        where T : unmanaged, IBlockLanes<T>
    {
        if (fine.Shape != Fine || coarse.Shape != Coarse)
            throw new ArgumentException("The matrices do not belong to these levels.");
        int rowsInTask = LinesInTask * Coarse.Points.X, tasks = 1 + ((Coarse.Size - 1) / rowsInTask);
        workspace.For(tasks, (self: this, fine, coarse, rowsInTask), static (job, task, _) =>
        {
            int first = task * job.rowsInTask, end = Math.Min(first + job.rowsInTask, job.coarse.Size);
            for (int row = first; row < end;)
                row += job.self.ApplyFrom(row, job.fine, job.coarse);
        });
    }

    private static int Kind(int coordinate, int points) =>
        coordinate < Margin ? coordinate : Math.Max(Margin, coordinate - points + Kinds);

    private int KindOf(GridStep point) => Kind(point.X, Coarse.Points.X)
        + (Kinds * (Kind(point.Y, Coarse.Points.Y) + (Kinds * Kind(point.Z, Coarse.Points.Z))));

    /// <summary>The fine row that moves along with a coarse point.</summary>
    private int Anchor(GridStep point)
    {
        var (x, y, z) = _transfer.Axes;
        return Fine.RowOf(new(point.X * x.Ratio, point.Y * y.Ratio, point.Z * z.Ratio));
    }

    /// <summary>Sets this row and those after it that share its recipe. Says how many.</summary>
    private unsafe int ApplyFrom<T>(int row, BandMatrix<T> fine, BandMatrix<T> coarse)
        where T : unmanaged, IBlockLanes<T>
    {
        var point = Coarse.PointOf(row);
        var (ends, entries, weights) = _recipes[KindOf(point)]!;
        int count = point.X < Margin ? 1 : Math.Max(Coarse.Points.X - Margin - point.X, 1);
        nint ratio = _transfer.Axes.X.Ratio;
        fixed (T* anchor = fine.Entries[Anchor(point)..], first = coarse.Entries[row..])
        fixed (byte* scalars = T.Choose(weights))
        {
            // Four rows do not wait for each other. The last four may overlap those before, or be all the same.
            nint together = count >= 4 ? 4 : 1, next = count >= 4 ? ratio : 0;
            for (nint done = 0; done < count; done += together)
            {
                nint i = Math.Min(done, count - together);
                T* from = anchor + (i * ratio), to = first + i;
                for (int band = 0, part = 0; band < ends.Length; band++, to += coarse.Size)
                {
                    T a = default, b = default, c = default, d = default;
                    for (int end = ends[band]; part < end; part++)
                    {
                        T weight = T.Broadcast(scalars, part);
                        T* entry = from + entries[part], third = entry + (2 * next);
                        a = T.MultiplyAdd(weight, *entry, a);
                        b = T.MultiplyAdd(weight, entry[next], b);
                        c = T.MultiplyAdd(weight, *third, c);
                        d = T.MultiplyAdd(weight, third[next], d);
                    }

                    *to = a;
                    if (next > 0)
                        (to[1], to[2], to[3]) = (b, c, d);
                }
            }
        }

        return count;
    }

    private Recipe RecipeAt(GridStep point)
    {
        var sums = new Dictionary<int, double>[1 + Coarse.Steps.Length];
        for (int band = 0; band < sums.Length; band++)
            sums[band] = [];

        List<Weight> column = [], row = [];
        int anchor = Anchor(point);
        void Add(int entry, double weight, GridStep fineColumn)
        {
            _transfer.GetRow(Fine.RowOf(fineColumn), row);
            foreach (var (coarseColumn, value) in row)
            {
                double share = _transfer.RestrictionScale * weight * value;
                sums[0][entry - anchor] = sums[0].GetValueOrDefault(entry - anchor) + share;
                if (Array.IndexOf(Coarse.Steps, Coarse.PointOf(coarseColumn) - point) + 1 is > 0 and int band)
                    sums[band][entry - anchor] = sums[band].GetValueOrDefault(entry - anchor) - share;
            }
        }

        _transfer.GetColumn(Coarse.RowOf(point), column);
        foreach (var (fineRow, weight) in column)
        {
            var here = Fine.PointOf(fineRow);
            void AddDifference(int entry, GridStep there)
            {
                if (!Fine.Holds(there))
                    return;
                Add(entry, weight, here);
                Add(entry, -weight, there);
            }

            Add(fineRow, weight, here);
            foreach (var (band, step) in Fine.Steps.Index())
            {
                int entry = ((band + 1) * Fine.Size) + fineRow;
                AddDifference(entry, here + step);
                AddDifference(entry - Fine.Offsets[band], here - step);
            }
        }

        var (entries, weights, ends) = (new List<int>(), new List<double>(), new int[sums.Length]);
        for (int band = 0; band < sums.Length; band++)
        {
            // Away from the sides, the couplings drop out of the rows' sums.
            foreach (var (entry, weight) in sums[band])
            {
                if (Math.Abs(weight) < SmallestWeight)
                    continue;
                entries.Add(entry);
                weights.Add(weight);
            }

            ends[band] = entries.Count;
        }

        return new Recipe(ends, [.. entries], new Scalars([.. weights], weights.Count));
    }

    /// <param name="Ends">Where the parts of the row's sum and of each band end.</param>
    /// <param name="Entries">The fine entry of each part, counted from the anchor's.</param>
    /// <param name="Weights">Its weight.</param>
    private sealed record Recipe(int[] Ends, int[] Entries, Scalars Weights);
}
