using System.Runtime.InteropServices;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Sparse;

namespace ParamMg.Samples.Direct;

/// <summary>
/// A = L D Lᵀ at a block of points, a SIMD lane for each. On 2D meshes the dense blocks of a factor are too small to
/// fill the registers, and a library spends its time on indices. Here all points share that work.
/// </summary>
internal sealed unsafe class LaneFactor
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

    /// <summary>
    /// Replaces each column b by x = A⁻¹ b in its lane. Returns xᵀA x / xᵀ diag(A) x, which is tiny for a null vector.
    /// </summary>
    public DoubleLanes Solve(Matrix columns, Workspace workspace)
    {
        var job = new Job(this, columns, new double[DoubleLanes.Count], new DoubleLanes[2 * (Branches.Count + 1)]);
        Array.Fill(job.PerNorm, 1);
        workspace.For(columns.Columns, job, static (job, j, _) =>
            job.PerNorm[j] = 1 / Math.Max(SafeNorm.Of(job.Columns.Column(j)), 1e-300));
        workspace.For(Branches.Count, job, static (job, part, _) =>
            Interleaving.ToLanes(job.Part(part, out var lanes), lanes));

        _work.Span[_pieces[^2]..].Clear();
        workspace.For(Branches.Count, job, static (job, branch, _) => job.Factor.Forward(job, branch));
        for (int branch = 1; branch < Branches.Count; branch++)
        {
            for (int k = _pieces[^2]; k < _pieces[^1]; k++)
                _work.Span[k] += _work.Span[k + (branch * TrunkSize)];
        }

        Forward(job, Branches.Count);
        Backward(job, Branches.Count);
        for (int branch = 1; branch < Branches.Count; branch++)
            _work.Span.Slice(_pieces[^2], TrunkSize).CopyTo(_work.Span[(_pieces[^2] + (branch * TrunkSize))..]);
        workspace.For(Branches.Count, job, static (job, branch, _) => job.Factor.Backward(job, branch));

        workspace.For(Branches.Count, job, static (job, part, _) =>
        {
            var rows = job.Part(part, out var lanes);
            Interleaving.ToColumns(lanes, rows);
        });
        DoubleLanes Total(Range pieces) => job.Energies[pieces].Aggregate(static (a, b) => a + b);
        return Total(..(Branches.Count + 1)) / Total((Branches.Count + 1)..);
    }

    /// <summary>The trunk adds its part of the right-hand side to what the branches have left in its rows.</summary>
    private void Forward(Job job, int piece)
    {
        Span<DoubleLanes> vector = _vector.Span, work = _work.Span;
        var (first, end) = (_pieces[piece], _pieces[piece + 1]);
        for (int k = first; k < end; k++)
            work[k] = piece < Branches.Count ? vector[_order[k]] : work[k] + vector[_order[k]];

        DoubleLanes energy = default, perNorm = job.PerNormInLanes;
        for (int k = first; k < end; k++)
        {
            var entry = work[k];
            Subtract(_ownRows, _starts[k], _starts[k + 1], entry);
            work[k] = entry * _inversePivots.Span[k];
            energy = DoubleLanes.MultiplyAdd(entry * perNorm, work[k] * perNorm, energy);
        }

        job.Energies[piece] = energy;
    }

    private void Backward(Job job, int piece)
    {
        Span<DoubleLanes> vector = _vector.Span, work = _work.Span;
        DoubleLanes energy = default, perNorm = job.PerNormInLanes;
        for (int k = _pieces[piece + 1] - 1; k >= _pieces[piece]; k--)
        {
            var entry = vector[_order[k]] = work[k] -= Gather(_starts[k], _starts[k + 1]);
            entry *= perNorm;
            energy = DoubleLanes.MultiplyAdd(entry * _diagonal.Span[k], entry, energy);
        }

        job.Energies[Branches.Count + 1 + piece] = energy;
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

    /// <summary>
    /// The product of work with these entries of L, from the last, so that the factor streams backwards.
    /// </summary>
    private DoubleLanes Gather(int first, int end)
    {
        fixed (DoubleLanes* lower = _lower.Span, work = _work.Span)
        fixed (int* rows = _ownRows)
        {
            DoubleLanes even = default, odd = default;
            nint at = end - 1;
            for (; at > first; at -= 2)
            {
                even = DoubleLanes.MultiplyAdd(lower[at], work[rows[at]], even);
                odd = DoubleLanes.MultiplyAdd(lower[at - 1], work[rows[at - 1]], odd);
            }

            return at == first ? DoubleLanes.MultiplyAdd(lower[at], work[rows[at]], even + odd) : even + odd;
        }
    }

    /// <summary>One solve. Energies holds each piece's part of xᵀA x, and then each one's of xᵀ diag(A) x.</summary>
    private readonly record struct Job(LaneFactor Factor, Matrix Columns, double[] PerNorm, DoubleLanes[] Energies)
    {
        public DoubleLanes PerNormInLanes => MemoryMarshal.Cast<double, DoubleLanes>(PerNorm.AsSpan())[0];

        /// <summary>One of as many blocks of rows as there are branches, and its place in the interleaved vector.</summary>
        public Matrix Part(int part, out Span<DoubleLanes> lanes)
        {
            int first = part * Columns.Rows / Branches.Count, end = (part + 1) * Columns.Rows / Branches.Count;
            lanes = Factor._vector.Span[first..end];
            return Columns.RowRange(first, end - first);
        }
    }
}
