using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>An affine matrix at the points of one block, with each distinct stencil held once.</summary>
internal sealed class StencilMatrix<T>(LaneLayout layout) : LaneMatrix<T>(layout.Matrix.Size)
    where T : unmanaged, IBlockLanes<T>
{
    private const int StencilsInTask = 2048;

    private readonly LaneVector<T> _values = new(layout.AssembledEntries);
    private readonly LaneVector<T> _inverseDiagonal = new(layout.FirstLanes.Length);
    private readonly DoubleLanes[] _scaledFactors = new DoubleLanes[layout.Matrix.Terms];
    private readonly T[] _factors = new T[layout.Matrix.Terms];
    private readonly LaneRange[] _diagonalRanges =
        new LaneRange[(layout.FirstLanes.Length + StencilsInTask - 1) / StencilsInTask];

    public LaneLayout Layout { get; } = layout;

    public ReadOnlySpan<T> NegatedValues => _values.Span;

    /// <summary>What multiplies the layout's scalars of each term.</summary>
    public ReadOnlySpan<T> Factors => _factors;

    /// <summary>
    /// One for each stencil. It is positive even where the diagonal is not, so the cycle stays definite.
    /// </summary>
    public ReadOnlySpan<T> InverseDiagonal => _inverseDiagonal.Span;

    /// <summary>Sets the matrix from each term's factor, and returns the range of its diagonal.</summary>
    public LaneRange Assemble(DoubleLanes[] factors, Workspace workspace)
    {
        workspace.For(_diagonalRanges.Length, (matrix: this, factors), static (job, task, own) =>
            job.matrix.AssembleTask(task, job.factors, own));
        for (int term = 0; term < factors.Length; term++)
            _scaledFactors[term] = factors[term] * DoubleLanes.Broadcast(Layout.Units[term]);
        LaneVector<T>.Narrow(_scaledFactors, _factors);
        return LaneRange.Union(_diagonalRanges);
    }

    /// <summary>Takes over a matrix of the same layout, which is cheaper than summing the terms again.</summary>
    public void CopyFrom(StencilMatrix<DoubleLanes> exact)
    {
        LaneVector<T>.Narrow(exact.NegatedValues, _values.Span);
        LaneVector<T>.Narrow(exact.InverseDiagonal, _inverseDiagonal.Span);
        LaneVector<T>.Narrow(exact.Factors, _factors);
    }

    public override DoubleLanes DiagonalSize(int row) =>
        DoubleLanes.Broadcast(1) / InverseDiagonal[Layout.Matrix.StencilOfRow[row]].Widen();

    protected override void RunUnchecked<TOperation, TIn>(
        RowRange rows, ReadOnlySpan<T> f, ReadOnlySpan<TIn> x, Span<T> result) =>
        StencilKernel<TOperation, T, TIn>.Run(this, rows, f, x, result);

    private void AssembleTask(int task, DoubleLanes[] factors, Workspace workspace)
    {
        var values = _values.Span;
        var inverseDiagonal = _inverseDiagonal.Span;
        var row = workspace.TakeSpan<DoubleLanes>(Layout.LongestRow);
        var range = LaneRange.Empty;
        for (int id = task * StencilsInTask; id < Math.Min((task + 1) * StencilsInTask, Layout.FirstLanes.Length); id++)
        {
            var stencil = Layout.Matrix.Stencils[id];
            int first = Layout.FirstLanes[id], middle = stencil.DiagonalEntry, entries = stencil.Offsets.Length;
            var wanted = first < 0 ? middle..(middle + 1) : ..entries;
            stencil.Combine(factors, wanted.Start.Value, row[wanted]);
            for (int entry = 0; entry < entries && first >= 0; entry++)
                values[first + LaneLayout.PlaceOf(entry, middle, entries)] = T.Narrow(-row[entry]);

            var diagonal = row[middle];
            inverseDiagonal[id] = T.Narrow(DoubleLanes.InverseSize(diagonal));
            range = range.Including(diagonal);
        }

        _diagonalRanges[task] = range;
    }
}
