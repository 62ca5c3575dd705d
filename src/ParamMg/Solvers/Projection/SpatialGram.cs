using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solvers.Frames;
using ParamMg.Sparse;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// The <see cref="ResidualGram"/> of a frame. The products AₖV exist only a chunk of rows at a time, and only on each
/// term's support.
/// </summary>
internal sealed class SpatialGram(AffineSystem system, double[] means, Matrix basis)
{
    private readonly ResidualGram _sums = new();

    public static ResidualGram Of(
        AffineSystem system, double[] means, Matrix basis, Workspace workspace, CancellationToken cancellation)
    {
        var chunks = new RowChunks(system.Size, Math.Clamp((1 << 15) / basis.Columns, 256, 2048));

        // Terms that overlap widely give the threads enough pairs to share, and too many for each part to hold.
        long rowsTouched = Enumerable.Range(1, system.Matrix.Terms - 1).Sum(k => (long)system.Matrix.RowsOf(k).Count);
        if (rowsTouched > 3L * system.Size)
            chunks = chunks with { FewestRowsInPart = 16 * chunks.FewestRowsInPart };
        var parts = new SpatialGram[chunks.Parts];
        var total = new ResidualGram();

        // Each part holds all blocks, so only as many run at once as there are threads.
        for (int first = 0; first < parts.Length; first += workspace.Threads)
        {
            int count = Math.Min(workspace.Threads, parts.Length - first);
            workspace.For(count, first, (first, offset, own) =>
            {
                var part = parts[first + offset] = new SpatialGram(system, means, basis);
                foreach (var rows in chunks.Of(first + offset))
                {
                    cancellation.ThrowIfCancellationRequested();
                    part.AddChunk(rows.First, rows.End, own);
                }
            });
            foreach (var part in parts.AsSpan(first, count))
                total.Add(part._sums);
            Array.Clear(parts);
        }

        foreach (var ((i, j), block) in total.Pairs)
        {
            if (i != j)
                Triangles.AddTranspose(block);
        }

        return total;
    }

    private void AddChunk(int first, int end, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var images = new List<TermImage> { new(0, null, workspace.Take(end - first, basis.Columns)) };
        for (int term = 1; term < system.Matrix.Terms; term++)
        {
            var rows = system.Matrix.RowsOf(term);
            int count = rows.CountBefore(end) - rows.CountBefore(first);
            if (count > 0)
            {
                int[]? support = count == end - first
                    ? null
                    : RowChunks.Support(rows, first, end, workspace.TakeSpan<int>(count)).ToArray();
                images.Add(new TermImage(term, support, workspace.Take(count, basis.Columns)));
            }
        }

        workspace.For(images.Count, images, (images, i, _) => ColumnKernels.ApplyToRows(
            system.Matrix.RowsOf(images[i].Term), basis, first, end, images[i].Values, compact: i > 0));
        foreach (var image in images.Skip(1))
            image.AddTo(images[0].Values, means[image.Term]);

        var loads = workspace.Take(end - first, system.Load.Count);
        for (int t = 0; t < loads.Columns; t++)
            system.Load[t].Vector.AsSpan(first..end).CopyTo(loads.Column(t));
        AddProducts(images, new TermImage(-1, null, loads), workspace);
    }

    private void AddProducts(List<TermImage> images, TermImage loads, Workspace workspace)
    {
        var products = new List<(TermImage Other, Matrix Sum)>[images.Count];
        for (int i = 0; i < images.Count; i++)
        {
            products[i] = [(loads, SumFor(_sums.Loads, images[i].Term, loads.Values.Columns))];
            foreach (var other in images.Skip(i).Where(images[i].Meets))
                products[i].Add((other, SumFor(_sums.Pairs, (images[i].Term, other.Term), basis.Columns)));
        }

        workspace.For(images.Count, (images, products), static (job, i, own) =>
            job.images[i].AddProducts(job.products[i], own));
    }

    private Matrix SumFor<TKey>(Dictionary<TKey, Matrix> sums, TKey key, int columns)
        where TKey : notnull
    {
        if (!sums.TryGetValue(key, out var sum))
        {
            Limits.RequireMemory(
                8.0 * sums.Count * basis.Columns * columns, "The residual of this many overlapping parameters");
            sums[key] = sum = Matrix.Zeros(basis.Columns, columns);
        }

        return sum;
    }
}
