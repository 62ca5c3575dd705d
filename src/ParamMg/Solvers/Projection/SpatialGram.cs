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

    public static ResidualGram Of(AffineSystem system, double[] means, Matrix basis, Workspace workspace, CancellationToken cancellation)
    {
        var chunks = new RowChunks(system.Size, Math.Clamp((1 << 15) / basis.Columns, 256, 2048));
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
        var images = new List<Image> { new(0, null, workspace.Take(end - first, basis.Columns)) };
        for (int term = 1; term < system.Matrix.Terms; term++)
        {
            var rows = system.Matrix.RowsOf(term);
            int count = rows.CountBefore(end) - rows.CountBefore(first);
            if (count > 0)
            {
                int[]? support = count == end - first ? null : RowChunks.Support(rows, first, end, workspace.TakeSpan<int>(count)).ToArray();
                images.Add(new Image(term, support, workspace.Take(count, basis.Columns)));
            }
        }

        workspace.For(images.Count, images, (images, i, _) => ColumnKernels.ApplyToRows(
            system.Matrix.RowsOf(images[i].Term), basis, first, end, images[i].Values, compact: i > 0));
        foreach (var image in images.Skip(1))
            image.AddTo(images[0].Values, means[image.Term]);

        var loads = workspace.Take(end - first, system.Load.Count);
        for (int t = 0; t < loads.Columns; t++)
            system.Load[t].Vector.AsSpan(first..end).CopyTo(loads.Column(t));
        AddProducts(images, new Image(-1, null, loads), workspace);
    }

    private void AddProducts(List<Image> images, Image loads, Workspace workspace)
    {
        var products = new List<(Image Other, Matrix Sum)>[images.Count];
        for (int i = 0; i < images.Count; i++)
        {
            products[i] = [(loads, SumFor(_sums.Loads, images[i].Term, loads.Values.Columns))];
            foreach (var other in images.Skip(i).Where(images[i].Meets))
                products[i].Add((other, SumFor(_sums.Pairs, (images[i].Term, other.Term), basis.Columns)));
        }

        workspace.For(images.Count, (images, products), static (job, i, own) => job.images[i].AddProducts(job.products[i], own));
    }

    private Matrix SumFor<TKey>(Dictionary<TKey, Matrix> sums, TKey key, int columns)
        where TKey : notnull
    {
        if (!sums.TryGetValue(key, out var sum))
        {
            Limits.RequireMemory(8.0 * sums.Count * basis.Columns * columns, "The residual of this many overlapping parameters");
            sums[key] = sum = Matrix.Zeros(basis.Columns, columns);
        }

        return sum;
    }

    /// <summary>A term's product with the basis on some rows of a chunk: the listed ones, or all if none are.</summary>
    private sealed class Image(int term, int[]? rows, Matrix values)
    {
        public int Term { get; } = term;

        public Matrix Values { get; } = values;

        private int[]? Rows { get; } = rows;

        public void AddTo(Matrix whole, double factor)
        {
            if (Rows is null)
            {
                whole.Add(factor, Values);
                return;
            }

            for (int j = 0; j < whole.Columns; j++)
            {
                Span<double> from = Values.Column(j), to = whole.Column(j);
                for (int i = 0; i < from.Length; i++)
                    to[Rows[i]] += factor * from[i];
            }
        }

        public bool Meets(Image other) => Rows is null || other.Rows is null || Intersect(Rows, other.Rows, default, default) > 0;

        /// <summary>Adds the transpose of this image times each other one to its sum.</summary>
        public void AddProducts(List<(Image Other, Matrix Sum)> products, Workspace workspace)
        {
            // BLAS multiplies a third faster without a transpose, which pays for a copy that is used a few times.
            bool copies = Rows is null && products.Count(static product => product.Other.Rows is null) > 3;
            var transposed = workspace.Take(Values.Columns, copies ? Values.Rows : 0);
            if (copies)
                Values.TransposeTo(transposed);

            foreach (var (other, sum) in products)
            {
                using var scope = workspace.Enter();
                var (left, right) = other == this ? (Values, Values) : CommonRows(other, workspace);
                if (other == this)
                    workspace.Algebra.Gram(Values, Op.Transposed, sum, 1);
                else if (copies && other.Rows is null)
                    workspace.Algebra.Multiply(transposed, Op.Plain, right, Op.Plain, sum, 1, 1);
                else
                    workspace.Algebra.Multiply(left, Op.Transposed, right, Op.Plain, sum, 1, 1);
            }
        }

        private (Matrix Own, Matrix Others) CommonRows(Image other, Workspace workspace)
        {
            if (Rows is null)
                return (other.Rows is null ? Values : RowChunks.Gather(Values, other.Rows, workspace), other.Values);
            if (other.Rows is null)
                return (Values, RowChunks.Gather(other.Values, Rows, workspace));

            Span<int> own = workspace.TakeSpan<int>(Rows.Length), others = workspace.TakeSpan<int>(Rows.Length);
            int count = Intersect(Rows, other.Rows, own, others);
            return (RowChunks.Gather(Values, own[..count], workspace), RowChunks.Gather(other.Values, others[..count], workspace));
        }

        /// <summary>Counts the common rows, and notes their places in each list if given room for that.</summary>
        private static int Intersect(int[] a, int[] b, Span<int> placesInA, Span<int> placesInB)
        {
            int count = 0;
            for (int i = 0, j = 0; i < a.Length && j < b.Length;)
            {
                if (a[i] == b[j] && count++ < placesInA.Length)
                    (placesInA[count - 1], placesInB[count - 1]) = (i, j);
                (i, j) = (a[i] <= b[j] ? i + 1 : i, b[j] <= a[i] ? j + 1 : j);
            }

            return count;
        }
    }
}
