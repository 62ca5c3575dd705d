using System.Runtime.InteropServices;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Sparse;

namespace ParamMg.Samples;

/// <summary>
/// Applies Σₜ factors[t, j] Aₜ to column j, without assembling it. Where rows share stencils, as on a grid, the
/// vector registers run along the rows. Elsewhere they run across the columns, so each entry is read once for a block.
/// </summary>
internal static unsafe class PointProducts
{
    private const int RowsInTask = 1024;
    private const int RowsInPiece = 128;
    private const int ShortestMeanRun = 12;
    private const int RowsToJudge = 4096;

    public static void Apply(AffineMatrix matrix, Matrix factors, Matrix x, Matrix y, Workspace workspace)
    {
        if (x.Rows != matrix.Size || y.Rows != x.Rows || y.Columns != x.Columns || factors.Columns != x.Columns)
            throw new ArgumentException("The vectors do not belong to the matrix and its factors.");
        int tasks = (x.Rows + RowsInTask - 1) / RowsInTask;
        if (HasLongRuns(matrix))
        {
            workspace.For(tasks, new Job(matrix, factors, x, y), static (job, task, own) => AlongRows(job, task, own));
            return;
        }

        if (x.Columns == 1)
        {
            workspace.For(tasks, new Job(matrix, factors, x, y), static (job, task, _) => OneColumn(job, task));
            return;
        }

        using var scope = workspace.Enter();
        var lanes = workspace.Take(DoubleLanes.Count, x.Rows);
        for (int first = 0; first < x.Columns; first += DoubleLanes.Count)
        {
            int count = Math.Min(DoubleLanes.Count, x.Columns - first);
            workspace.For(tasks, (x: x.ColumnRange(first, count), lanes), static (job, task, _) =>
            {
                var rows = RowsOf(task, job.x.Rows);
                Interleaving.ToLanes(job.x.RowRange(rows.First, rows.Count), AsLanes(job.lanes)[rows.First..]);
            });
            var block = new Job(matrix, factors.ColumnRange(first, count), lanes, y.ColumnRange(first, count));
            workspace.For(tasks, block, static (job, task, own) => AcrossColumns(job, task, own));
        }
    }

    private static bool HasLongRuns(AffineMatrix matrix)
    {
        var middle = matrix.StencilOfRow.Slice(matrix.Size / 2, Math.Min(matrix.Size / 2, RowsToJudge));
        int runs = 1;
        for (int i = 1; i < middle.Length; i++)
            runs += middle[i] != middle[i - 1] ? 1 : 0;
        return runs * ShortestMeanRun <= middle.Length;
    }

    private static RowRange RowsOf(int task, int size) =>
        new(task * RowsInTask, Math.Min((task + 1) * RowsInTask, size));

    private static Span<DoubleLanes> AsLanes(Matrix lanes) =>
        MemoryMarshal.Cast<double, DoubleLanes>(lanes.Span);

    private static void AlongRows(Job job, int task, Workspace workspace)
    {
        var rows = RowsOf(task, job.Matrix.Size);
        var ids = job.Matrix.StencilOfRow[..rows.End];
        Span<double> room = default;
        for (int row = rows.First, length; row < rows.End; row += length)
        {
            length = ids[row..].IndexOfAnyExcept(ids[row]) is >= 0 and int next ? next : rows.End - row;
            var stencil = job.Matrix.Row(row);
            int entries = stencil.Offsets.Length;
            if (room.Length < entries)
                room = workspace.TakeSpan<double>(2 * entries);
            for (int j = 0; j < job.X.Columns; j++)
            {
                stencil.Combine(job.Factors.Column(j), room[..entries]);
                fixed (int* offsets = stencil.Offsets)
                fixed (double* values = room, x = job.X.Column(j), y = job.Y.Column(j))
                    ColumnKernels.AlongRows(offsets, values, entries, x + row, y + row, length);
            }
        }
    }

    private static void OneColumn(Job job, int task)
    {
        var rows = RowsOf(task, job.Matrix.Size);
        Span<double> factors = job.Factors.Span, y = job.Y.Span;
        fixed (double* x = job.X.Span)
        {
            for (int row = rows.First; row < rows.End; row++)
            {
                var stencil = job.Matrix.Row(row);
                var offsets = stencil.Offsets;
                double sum = 0;
                for (int place = 0; place < stencil.Terms.Length; place++)
                {
                    double factor = factors[stencil.Terms[place]], part = 0;
                    var values = factor == 0 ? default : stencil.ValuesAt(place);
                    for (int entry = 0; entry < values.Length; entry++)
                        part += values[entry] * x[row + offsets[entry]];
                    sum += factor * part;
                }

                y[row] = sum;
            }
        }
    }

    private static void AcrossColumns(Job job, int task, Workspace workspace)
    {
        var rows = RowsOf(task, job.Matrix.Size);
        var factors = workspace.TakeSpan<DoubleLanes>(job.Factors.Rows);
        Interleaving.ToLanes(job.Factors, factors);
        var products = workspace.TakeSpan<DoubleLanes>(RowsInPiece);
        fixed (DoubleLanes* x = AsLanes(job.X))
        {
            for (int first = rows.First; first < rows.End; first += RowsInPiece)
            {
                int count = Math.Min(RowsInPiece, rows.End - first);
                for (int i = 0; i < count; i++)
                    products[i] = RowTimes(job.Matrix.Row(first + i), factors, x + first + i);
                Interleaving.ToColumns(products, job.Y.RowRange(first, count));
            }
        }
    }

    private static DoubleLanes RowTimes(Stencil stencil, ReadOnlySpan<DoubleLanes> factors, DoubleLanes* x)
    {
        DoubleLanes sum = default;
        int entries = stencil.Offsets.Length;
        fixed (int* offsets = stencil.Offsets)
        fixed (double* first = stencil.Values)
        {
            double* values = first;
            foreach (int term in stencil.Terms)
            {
                // Two sums, since one would wait for each addition before it.
                DoubleLanes even = default, odd = default;
                int entry = 0;
                for (; entry + 1 < entries; entry += 2)
                {
                    even = DoubleLanes.MultiplyAdd(DoubleLanes.Broadcast(values[entry]), x[offsets[entry]], even);
                    odd = DoubleLanes.MultiplyAdd(DoubleLanes.Broadcast(values[entry + 1]), x[offsets[entry + 1]], odd);
                }

                if (entry < entries)
                    even = DoubleLanes.MultiplyAdd(DoubleLanes.Broadcast(values[entry]), x[offsets[entry]], even);
                sum = DoubleLanes.MultiplyAdd(factors[term], even + odd, sum);
                values += entries;
            }
        }

        return sum;
    }

    /// <summary>X holds columns, or for <see cref="AcrossColumns"/> their lanes.</summary>
    private readonly record struct Job(AffineMatrix Matrix, Matrix Factors, Matrix X, Matrix Y);
}
