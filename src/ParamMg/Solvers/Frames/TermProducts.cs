using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Solvers.Frames;

/// <summary>
/// The inner products from which ‖f(p) − A(p) V c‖² follows. The images Zₜ exist only a chunk of rows at a time, and
/// only on each term's support. A product that is absent is zero, as it is for two subdomains that do not touch.
/// </summary>
internal sealed class TermProducts
{
    private readonly AffineSystem _system;
    private readonly ProductRequest _request;

    private TermProducts(AffineSystem system, ProductRequest request) => (_system, _request) = (system, request);

    /// <summary>For s ≤ t, what <see cref="Products"/> describes.</summary>
    public Dictionary<(int S, int T), Matrix> Pairs { get; } = [];

    /// <summary>Zₜᵀ times each load term, scaled likewise.</summary>
    public Dictionary<int, Matrix> Loads { get; } = [];

    public static TermProducts Of(
        AffineSystem system, ProductRequest request, Workspace workspace, CancellationToken cancellation = default)
    {
        var chunks = new RowChunks(system.Size, Math.Clamp((1 << 15) / request.Basis.Columns, 256, 2048));

        // Terms that overlap widely give the threads enough pairs to share, and too many for each part to hold.
        long rowsTouched = Enumerable.Range(0, system.Matrix.Terms).Sum(k => (long)system.Matrix.RowsOf(k).Count);
        if (rowsTouched > 4L * system.Size)
            chunks = chunks with { FewestRowsInPart = 16 * chunks.FewestRowsInPart };
        var total = new TermProducts(system, request);

        // Each part holds all products, so only as many run at once as there are threads.
        for (int first = 0; first < chunks.Parts; first += workspace.Threads)
        {
            var parts = new TermProducts[Math.Min(workspace.Threads, chunks.Parts - first)];
            workspace.For(parts.Length, first, (first, offset, own) =>
            {
                var part = parts[offset] = new TermProducts(system, request);
                foreach (var rows in chunks.Of(first + offset))
                {
                    cancellation.ThrowIfCancellationRequested();
                    part.AddChunk(rows.First, rows.End, own);
                }
            });
            foreach (var part in parts)
            {
                AddUp(part.Pairs, total.Pairs);
                AddUp(part.Loads, total.Loads);
            }
        }

        return total;
    }

    /// <summary>How many pairs of terms share a row, counted up to a limit.</summary>
    public static int CountPairs(AffineMatrix matrix, int limit)
    {
        var pairs = new HashSet<(int, int)>();
        for (int id = 0; id < matrix.Stencils.Count && pairs.Count <= limit; id++)
        {
            var terms = matrix.Stencils[id].Terms;
            if (id > 0 && terms.SequenceEqual(matrix.Stencils[id - 1].Terms))
                continue;
            for (int i = 0; i < terms.Length && pairs.Count <= limit; i++)
            {
                foreach (int other in terms[i..])
                    pairs.Add((terms[i], other));
            }
        }

        return pairs.Count;
    }

    private static void AddUp<TKey>(Dictionary<TKey, Matrix> part, Dictionary<TKey, Matrix> total)
        where TKey : notnull
    {
        foreach (var (key, block) in part)
        {
            if (!total.TryAdd(key, block))
                total[key].Add(1, block);
        }
    }

    private static Matrix SumFor<TKey>(Dictionary<TKey, Matrix> sums, TKey key, int rows, int columns)
        where TKey : notnull
    {
        if (!sums.TryGetValue(key, out var sum))
        {
            Limits.RequireMemory(8.0 * sums.Count * rows * columns, "The residual of this many overlapping terms");
            sums[key] = sum = Matrix.Zeros(rows, columns);
        }

        return sum;
    }

    private void AddChunk(int first, int end, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var images = new List<TermImage>();
        for (int term = 0; term < _system.Matrix.Terms; term++)
        {
            var rows = _system.Matrix.RowsOf(term);
            int count = rows.CountBefore(end) - rows.CountBefore(first);
            if (count > 0)
            {
                int[]? support = count == end - first
                    ? null
                    : RowChunks.Support(rows, first, end, workspace.TakeSpan<int>(count)).ToArray();
                images.Add(new TermImage(term, support, workspace.Take(count, _request.ColumnsOf(term))));
            }
        }

        var loads = new TermImage(-1, null, workspace.Take(end - first, _system.Load.Count));
        for (int t = 0; t < _system.Load.Count; t++)
            _system.Load[t].Vector.AsSpan(first..end).CopyTo(loads.Values.Column(t));
        workspace.For(images.Count + 1, images, (images, i, own) =>
        {
            var image = i < images.Count ? images[i] : loads;
            if (image != loads)
                Fill(image, first, end, own);
            if (_request.Scales is { } scales)
                image.ScaleRows(scales.AsSpan(first), own);
        });
        AddProducts(images, loads, workspace);
    }

    private void Fill(TermImage image, int first, int end, Workspace workspace)
    {
        var whole = _request.Mixing is null ? image.Values : workspace.Take(image.Values.Rows, _request.Basis.Columns);
        ColumnKernels.ApplyToRows(_system.Matrix.RowsOf(image.Term), _request.Basis, first, end, whole, compact: true);
        if (_request.Mixing is { } mixing)
            workspace.Algebra.Multiply(whole, Op.Plain, mixing[image.Term], Op.Plain, image.Values);
    }

    private void AddProducts(List<TermImage> images, TermImage loads, Workspace workspace)
    {
        var (known, kind) = (_request.Known, _request.Products);
        var products = new List<(TermImage Other, Matrix Sum)>[images.Count];
        for (int i = 0; i < images.Count; i++)
        {
            var (image, rows, alone) = (images[i], images[i].Values.Columns, kind == Products.Squares);
            products[i] = alone ? [] : [(loads, SumFor(Loads, image.Term, rows, loads.Values.Columns))];
            foreach (var other in alone ? [image] : images.Skip(i).Where(image.Meets))
                products[i].Add((other, SumFor(Pairs, (image.Term, other.Term), rows, other.Values.Columns - known)));
        }

        workspace.For(images.Count, (images, products, known, kind), static (job, i, own) =>
        {
            var image = job.images[i];
            image.AddProducts(
                [.. job.products[i].Select(pair => (pair.Other.From(pair.Other.Term < 0 ? 0 : job.known), pair.Sum))],
                own);

            foreach (var (other, sum) in job.products[i])
            {
                if (job.kind == Products.BothOrders && other.Term > image.Term)
                    other.AddProducts([(image.From(job.known), sum)], own);
            }
        });
    }
}
