using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Sparse;

namespace ParamMg.Samples.Direct;

/// <summary>
/// A = L D Lᵀ at a block of points, a SIMD lane for each. On 2D meshes the dense blocks of a factor are too small to
/// fill the registers, and a library spends its time on indices. Here all points share that work.
/// </summary>
internal sealed unsafe partial class LaneFactor
{
    private readonly AffineMatrix _matrix;
    private readonly int[] _order;
    private readonly int[] _places;
    private readonly int[] _starts;
    private readonly int[] _rows;

    // The first step of each branch and of the trunk, and the end.
    private readonly int[] _pieces;

    // As _rows, but every branch after the first has a copy of the trunk's rows to itself, behind the others.
    private readonly int[] _ownRows;
    private readonly LaneVector<DoubleLanes> _lower;
    private readonly LaneVector<DoubleLanes> _inversePivots;
    private readonly LaneVector<DoubleLanes> _diagonal;
    private readonly LaneVector<DoubleLanes> _work;
    private readonly LaneVector<DoubleLanes> _vector;

    public LaneFactor(AffineMatrix matrix, Elimination elimination)
    {
        _pieces = elimination.SortByBranch();
        (_matrix, _order, _places) = (matrix, elimination.Order, elimination.Places);
        (_starts, _rows) = elimination.Columns();
        _ownRows = [.. _rows];
        for (int branch = 1; branch < Branches.Count; branch++)
        {
            for (int at = _starts[_pieces[branch]]; at < _starts[_pieces[branch + 1]]; at++)
                _ownRows[at] += _rows[at] >= _pieces[Branches.Count] ? branch * TrunkSize : 0;
        }

        (_lower, _inversePivots, _diagonal) = (new(_rows.Length), new(matrix.Size), new(matrix.Size));
        (_work, _vector) = (new(matrix.Size + ((Branches.Count - 1) * TrunkSize)), new(matrix.Size));
    }

    private int TrunkSize => _pieces[^1] - _pieces[^2];

    /// <summary>
    /// Factorises Σₜ factors[t] Aₜ column by column, each from the earlier ones that reach its row. Returns the least
    /// pivot, which is not positive, or is NaN, in a lane whose matrix is not definite.
    /// </summary>
    public DoubleLanes Factorise(ReadOnlySpan<DoubleLanes> factors, Workspace workspace)
    {
        // Each finished column waits in the list of the next row in which it has an entry.
        using var scope = workspace.Enter();
        int size = _matrix.Size;
        Span<int> waiting = workspace.TakeSpan<int>(size), behind = workspace.TakeSpan<int>(size);
        Span<int> reached = workspace.TakeSpan<int>(size);
        Span<DoubleLanes> work = _work.Span, lower = _lower.Span, pivots = _vector.Span;
        waiting.Fill(-1);
        work.Clear();
        var least = DoubleLanes.Broadcast(double.PositiveInfinity);
        for (int k = 0; k < size; k++)
        {
            Assemble(k, factors, work);
            _diagonal.Span[k] = work[k];
            reached[k] = _starts[k];
            for (int column = waiting[k], following; column >= 0; column = following)
            {
                int at = reached[column]++;
                Subtract(_rows, at, _starts[column + 1], lower[at] * pivots[column]);
                following = behind[column];
                Enlist(column, reached, waiting, behind);
            }

            var inverse = _inversePivots.Span[k] = DoubleLanes.Broadcast(1) / (pivots[k] = work[k]);
            (least, work[k]) = (DoubleLanes.Min(least, work[k]), default);
            for (int at = _starts[k]; at < _starts[k + 1]; at++)
                (lower[at], work[_rows[at]]) = (work[_rows[at]] * inverse, default);
            Enlist(k, reached, waiting, behind);
        }

        return least;
    }

    private void Enlist(int column, Span<int> reached, Span<int> waiting, Span<int> behind)
    {
        if (reached[column] < _starts[column + 1] && _rows[reached[column]] is var row)
            (behind[column], waiting[row]) = (waiting[row], column);
    }

    /// <summary>Adds column k of the reordered matrix, from its diagonal down.</summary>
    private void Assemble(int k, ReadOnlySpan<DoubleLanes> factors, Span<DoubleLanes> work)
    {
        int row = _order[k];
        var stencil = _matrix.Row(row);
        for (int place = 0; place < stencil.Terms.Length; place++)
        {
            var factor = factors[stencil.Terms[place]];
            var values = stencil.ValuesAt(place);
            for (int entry = 0; entry < values.Length; entry++)
            {
                if (_places[row + stencil.Offsets[entry]] is var i && i >= k)
                    work[i] = DoubleLanes.MultiplyAdd(factor, DoubleLanes.Broadcast(values[entry]), work[i]);
            }
        }
    }

    /// <summary>work −= factor · (these entries of L).</summary>
    private void Subtract(int[] allRows, int first, int end, DoubleLanes factor)
    {
        fixed (DoubleLanes* lower = _lower.Span, work = _work.Span)
        fixed (int* rows = allRows)
        {
            var negated = -factor;
            for (nint at = first; at < end; at++)
                work[rows[at]] = DoubleLanes.MultiplyAdd(lower[at], negated, work[rows[at]]);
        }
    }
}
