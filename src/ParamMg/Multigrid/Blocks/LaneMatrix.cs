using System.Runtime.CompilerServices;
using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>A(p) at the points of one block, so that each entry is loaded once for all of them.</summary>
internal sealed class LaneMatrix<T>(LaneLayout layout)
    where T : unmanaged, IBlockLanes<T>
{
    private const int StencilsInTask = 2048;

    private readonly LaneVector<T> _values = new(layout.AssembledEntries);
    private readonly LaneVector<T> _inverseDiagonal = new(layout.FirstLanes.Length);
    private readonly (DoubleLanes Smallest, DoubleLanes Largest)[] _diagonalRanges =
        new (DoubleLanes, DoubleLanes)[(layout.FirstLanes.Length + StencilsInTask - 1) / StencilsInTask];

    public LaneLayout Layout { get; } = layout;

    public ReadOnlySpan<T> NegatedValues => _values.Span;

    /// <summary>
    /// One for each stencil. It is positive even where the diagonal is not, so the cycle stays definite.
    /// </summary>
    public ReadOnlySpan<T> InverseDiagonal => _inverseDiagonal.Span;

    /// <summary>Sets the matrix from each term's factor, and returns the range of its diagonal.</summary>
    public (DoubleLanes Smallest, DoubleLanes Largest) Assemble(DoubleLanes[] factors, Workspace workspace)
    {
        workspace.For(_diagonalRanges.Length, (matrix: this, factors), static (job, task, _) =>
            job.matrix.AssembleTask(task, job.factors));

        var (smallest, largest) = _diagonalRanges[0];
        foreach (var range in _diagonalRanges)
            (smallest, largest) = (DoubleLanes.Min(smallest, range.Smallest), DoubleLanes.Max(largest, range.Largest));
        return (smallest, largest);
    }

    /// <summary>Takes over a matrix of the same layout, which is cheaper than summing the terms again.</summary>
    public void CopyFrom(LaneMatrix<DoubleLanes> exact)
    {
        Narrow(exact.NegatedValues, _values.Span);
        Narrow(exact.InverseDiagonal, _inverseDiagonal.Span);
    }

    /// <summary>One entry of a stencil, in double precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleLanes Entry(Stencil stencil, int entry, DoubleLanes[] factors)
    {
        DoubleLanes sum = default;
        foreach (int term in stencil.Terms)
        {
            sum = DoubleLanes.MultiplyAdd(DoubleLanes.Broadcast(stencil.Values[entry]), factors[term], sum);
            entry += stencil.Offsets.Length;
        }

        return sum;
    }

    private static void Narrow(ReadOnlySpan<DoubleLanes> source, Span<T> destination)
    {
        for (int i = 0; i < source.Length; i++)
            destination[i] = T.Narrow(source[i]);
    }

    private void AssembleTask(int task, DoubleLanes[] factors)
    {
        var values = _values.Span;
        var inverseDiagonal = _inverseDiagonal.Span;
        DoubleLanes smallest = DoubleLanes.Broadcast(double.PositiveInfinity), largest = -smallest;
        for (int id = task * StencilsInTask; id < Math.Min((task + 1) * StencilsInTask, Layout.FirstLanes.Length); id++)
        {
            var stencil = Layout.Matrix.Stencils[id];
            int first = Layout.FirstLanes[id], middle = stencil.DiagonalEntry, entries = stencil.Offsets.Length;
            var diagonal = Entry(stencil, middle, factors);
            for (int entry = 0; entry < entries && first >= 0; entry++)
            {
                var value = entry == middle ? diagonal : Entry(stencil, entry, factors);
                values[first + LaneLayout.PlaceOf(entry, middle, entries)] = T.Narrow(-value);
            }

            inverseDiagonal[id] = T.Narrow(DoubleLanes.Broadcast(1) / DoubleLanes.Abs(diagonal));
            (smallest, largest) = (DoubleLanes.Min(smallest, diagonal), DoubleLanes.Max(largest, diagonal));
        }

        _diagonalRanges[task] = (smallest, largest);
    }
}
