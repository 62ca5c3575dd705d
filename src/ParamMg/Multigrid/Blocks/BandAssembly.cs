using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Problems.Grids;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// The matrix of <see cref="GridAssembly"/> in every lane, straight from σ and the reaction on the nodes. A term then
/// costs one number a node, where its stencils have up to seven. Threads share it.
/// </summary>
internal sealed class BandAssembly(AffineSystem system, RowPartition partition)
{
    private readonly GridLayout _layout = system.Grid!.Layout;
    private readonly NodalSum _sigma = new(system.NodalTerms!.Select(static term => term.Sigma));
    private readonly NodalSum _reaction = new(system.NodalTerms!.Select(static term => term.Reaction));

    /// <summary>
    /// Sets both matrices to the points with these factors, and returns the range of the diagonal. The rounded one is
    /// made while each line is in cache, and is ready for sweeps.
    /// </summary>
    public LaneRange Assemble(
        Matrix points, DoubleLanes[] factors, BandMatrix<DoubleLanes> exact, BandMatrix<SingleLanes> rounded,
        Workspace workspace)
    {
        using var scope = workspace.Enter();
        var sigma = system.Exact?.Sigma(points, workspace);
        var block = new Block(factors, sigma, exact, rounded, new LaneRange[partition.Parts]);
        workspace.For(partition.Parts, (self: this, block), static (job, part, own) =>
            job.self.AssemblePart(part, job.block, own));
        return LaneRange.Union(block.Ranges);
    }

    /// <summary>Writes the couplings between two lines of nodes, and adds them to the diagonal.</summary>
    private static void Couple(
        double scale, ReadOnlySpan<DoubleLanes> here, ReadOnlySpan<DoubleLanes> there, Span<DoubleLanes> couplings,
        Span<DoubleLanes> diagonal)
    {
        var factor = DoubleLanes.Broadcast(scale);
        for (int i = 0; i < couplings.Length; i++)
        {
            var coupling = factor * (here[i] + there[i]);
            Prefetch.After(in couplings[i]);
            couplings[i] = coupling;
            diagonal[i] += coupling;
        }
    }

    private static void Round(int row, ReadOnlySpan<DoubleLanes> diagonal, Block block)
    {
        var entries = block.Matrix.Entries;
        for (long at = row; at < entries.Length; at += block.Matrix.Size)
            LaneVector<SingleLanes>.Narrow(entries.Slice((int)at, diagonal.Length), block.Rounded.Entries[(int)at..]);
        var inverse = block.Rounded.InverseDiagonal.Slice(row, diagonal.Length);
        for (int i = 0; i < inverse.Length; i++)
        {
            Prefetch.After(in inverse[i]);
            inverse[i] = SingleLanes.InverseSize(SingleLanes.Narrow(diagonal[i]));
        }
    }

    private void AssemblePart(int part, Block block, Workspace workspace)
    {
        var rows = partition.Slab(part);
        int length = _layout.Counts[0], halo = _layout.NodeStrides[^1];
        int first = Math.Max(_layout.NodeOf(rows.First) - halo, 0);
        int end = Math.Min(_layout.NodeOf(rows.End - 1) + 1 + halo, system.Grid!.NodeCount);
        var sigma = workspace.TakeSpan<DoubleLanes>(end - first);
        if (block.ExactSigma is { } exact)
            Interleaving.ToLanes(exact.RowRange(first, sigma.Length), sigma);
        else
            _sigma.Evaluate(block.Factors, first, sigma);

        var range = LaneRange.Empty;
        var diagonal = workspace.TakeSpan<DoubleLanes>(length);
        var room = workspace.TakeSpan<DoubleLanes>(length);
        for (int row = rows.First; row < rows.End; row += length)
        {
            int node = _layout.NodeOf(row);
            var sums = block.Matrix.RowSums.Slice(row, length);
            var volume = DoubleLanes.Broadcast(_layout.Volume(row, firstAxis: 1));
            _reaction.Evaluate(block.Factors, node, diagonal);
            for (int i = 0; i < length; i++)
            {
                Prefetch.After(in sums[i]);
                sums[i] = diagonal[i] *= volume;
            }

            for (int axis = 1; axis < _layout.Dimension; axis++)
                CoupleAcross(row, axis, sigma, node - first, block.Matrix, diagonal, room);
            NarrowEnds(row, sums);
            NarrowEnds(row, diagonal);
            CoupleAlong(row, sigma, node - first, block.Matrix, diagonal);
            range = range.Including(diagonal);
            Round(row, diagonal, block);
        }

        block.Ranges[part] = range;
    }

    /// <summary>The edges from a line to those beside it. One to a fixed value counts in the row's sum.</summary>
    private void CoupleAcross(
        int row, int axis, ReadOnlySpan<DoubleLanes> sigma, int node, BandMatrix<DoubleLanes> matrix,
        Span<DoubleLanes> diagonal, Span<DoubleLanes> room)
    {
        int index = _layout.IndexOf(row, axis);
        double scale = _layout.EdgeScale(axis, index, _layout.Volume(row, firstAxis: 1));
        Span<DoubleLanes> band = matrix.Band(axis).Slice(row, room.Length), sums = matrix.RowSums[row..];
        if (!_layout.IsUnknown(axis, index + 1))
            band.Clear();
        for (int direction = -1; direction <= 1; direction += 2)
        {
            if (!_layout.IsNode(axis, index + direction))
                continue;
            bool isFixed = !_layout.IsUnknown(axis, index + direction);
            var edges = direction > 0 && !isFixed ? band : room;
            Couple(scale, sigma[node..], sigma[(node + (direction * _layout.NodeStrides[axis]))..], edges, diagonal);
            for (int i = 0; isFixed && i < edges.Length; i++)
                sums[i] += edges[i];
        }

        NarrowEnds(row, band);
    }

    private void CoupleAlong(
        int row, ReadOnlySpan<DoubleLanes> sigma, int node, BandMatrix<DoubleLanes> matrix, Span<DoubleLanes> diagonal)
    {
        int last = diagonal.Length - 1, index = _layout.IndexOf(row, 0);
        var scale = DoubleLanes.Broadcast(_layout.EdgeScale(0, 1, _layout.Volume(row, firstAxis: 1)));
        Span<DoubleLanes> band = matrix.Band(0).Slice(row, diagonal.Length), sums = matrix.RowSums[row..];
        var before = _layout.IsNode(0, index - 1) ? scale * (sigma[node - 1] + sigma[node]) : default;
        sums[0] += before;
        for (int i = 0; i < last; i++)
        {
            var after = scale * (sigma[node + i] + sigma[node + i + 1]);
            diagonal[i] += before + after;
            Prefetch.After(in band[i]);
            band[i] = before = after;
        }

        node += last;
        var beyond = _layout.IsNode(0, index + last + 1) ? scale * (sigma[node] + sigma[node + 1]) : default;
        (band[last], sums[last], diagonal[last]) = (default, sums[last] + beyond, diagonal[last] + before + beyond);
    }

    /// <summary>As <see cref="GridLayout.NarrowEnds"/>.</summary>
    private void NarrowEnds(int row, Span<DoubleLanes> line)
    {
        int index = _layout.IndexOf(row, 0);
        line[0] *= DoubleLanes.Broadcast(_layout.Width(0, index));
        line[^1] *= DoubleLanes.Broadcast(_layout.Width(0, index + line.Length - 1));
    }

    /// <param name="Factors">Of the terms.</param>
    /// <param name="ExactSigma">σ with a column for each point, if it is no sum of terms.</param>
    /// <param name="Matrix">The result.</param>
    /// <param name="Rounded">Its copy in single precision.</param>
    /// <param name="Ranges">Of the diagonal in each part.</param>
    private sealed record Block(
        DoubleLanes[] Factors, Matrix? ExactSigma, BandMatrix<DoubleLanes> Matrix, BandMatrix<SingleLanes> Rounded,
        LaneRange[] Ranges);
}
