using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using ParamMg.Dense;

namespace ParamMg.Sparse;

/// <summary>Applies one term of an affine matrix to the columns of a dense matrix.</summary>
internal static unsafe class ColumnKernels
{
    private const int RowsInTask = 8192;
    private const int FewestEntriesToShare = 1 << 15;
    private const int ColumnsTogether = 4;

    // The lines that so many columns touch stay in the first-level cache from one row to the next.
    private const int ColumnsInPass = 16;

    // A grid's stencils, up to those of a solid's coarse levels.
    private const int MostEntriesInGroup = 27;

    private static int RowsInGroup => 2 * Vector<double>.Count;

    /// <summary>y = A x, with all rows or, if compact, only those of the term's support.</summary>
    public static void Apply(TermRows term, Matrix x, Matrix y, bool compact, Workspace workspace)
    {
        if (y.Rows != (compact ? term.Count : x.Rows) || y.Columns != x.Columns)
            throw new ArgumentException("The result does not have the shape of the product.", nameof(y));

        // An odd task would keep a thread waiting.
        int tasks = (long)y.Rows * y.Columns < FewestEntriesToShare ? 1 : 2 * (((x.Rows - 1) / (2 * RowsInTask)) + 1);
        workspace.For(tasks, (term, x, y, compact, Rows: (x.Rows + tasks - 1) / tasks), static (job, task, _) =>
        {
            int first = task * job.Rows, end = Math.Min(first + job.Rows, job.x.Rows);
            int from = job.compact ? job.term.CountBefore(first) : first;
            int to = job.compact ? job.term.CountBefore(end) : end;
            ApplyToRows(job.term, job.x, first, end, job.y.RowRange(from, to - from), job.compact);
        });
    }

    /// <summary>y = the rows of A x from first up to end: all of them or, if compact, those of the support.</summary>
    public static void ApplyToRows(TermRows term, Matrix x, int first, int end, Matrix y, bool compact)
    {
        int rowsBefore = term.CountBefore(first), rowsTouched = term.CountBefore(end) - rowsBefore;
        if (y.Rows != (compact ? rowsTouched : end - first) || y.Columns != x.Columns)
            throw new ArgumentException("The result does not have the shape of the product.", nameof(y));
        if (y.Rows > rowsTouched)
            y.Clear();

        var runs = term.RunsWithin(first, end);
        fixed (int* allOffsets = term.Stencils.Offsets)
        fixed (double* allValues = term.Stencils.Values, xs = x.Span, ys = y.Span)
        {
            for (int column = 0; column < x.Columns; column += ColumnsInPass)
            {
                int columns = Math.Min(ColumnsInPass, x.Columns - column);
                for (int index = 0; index < runs.Length; index++)
                {
                    ref readonly var run = ref runs[index];
                    int row = Math.Max(run.FirstRow, first), rows = Math.Min(run.FirstRow + run.Rows, end) - row;
                    int place = compact ? run.RowsBefore + (row - run.FirstRow) - rowsBefore : row - first;
                    double* from = xs + ((nint)column * x.Stride) + row, to = ys + ((nint)column * y.Stride) + place;
                    int* offsets = allOffsets + run.FirstOffset;
                    if (StartsGroup(runs[index..]))
                    {
                        OnGroup(runs[index..], offsets, allValues, from, x.Stride, to, y.Stride, columns);
                        index += RowsInGroup - 1;
                        continue;
                    }

                    double* values = allValues + run.FirstValue;
                    int j = 0;
                    for (; rows < Vector<double>.Count && j + ColumnsTogether <= columns; j += ColumnsTogether)
                    {
                        for (int i = 0; i < rows; i++)
                            AcrossColumns(offsets, values, run.Entries, from + i, x.Stride, to + i, y.Stride);
                        from += ColumnsTogether * (nint)x.Stride;
                        to += ColumnsTogether * (nint)y.Stride;
                    }

                    for (; j < columns; j++, from += x.Stride, to += y.Stride)
                        AlongRows(offsets, values, run.Entries, from, to, rows);
                }
            }
        }
    }

    /// <summary>One stencil on consecutive rows of one column, a vector of rows at a time.</summary>
    public static void AlongRows(int* offsets, double* values, int entries, double* x, double* y, int rows)
    {
        int width = Vector<double>.Count, row = 0;
        for (; row + (4 * width) <= rows; row += 4 * width)
        {
            Vector<double> a = default, b = default, c = default, d = default;
            for (int entry = 0; entry < entries; entry++)
            {
                var value = new Vector<double>(values[entry]);
                double* at = x + row + offsets[entry];
                a = Vector.MultiplyAddEstimate(value, Vector.Load(at), a);
                b = Vector.MultiplyAddEstimate(value, Vector.Load(at + width), b);
                c = Vector.MultiplyAddEstimate(value, Vector.Load(at + (2 * width)), c);
                d = Vector.MultiplyAddEstimate(value, Vector.Load(at + (3 * width)), d);
            }

            a.Store(y + row);
            b.Store(y + row + width);
            c.Store(y + row + (2 * width));
            d.Store(y + row + (3 * width));
        }

        for (; row < rows && rows >= width; row += width)
        {
            // The last vector overlaps the one before it, which is cheaper than a scalar tail.
            int start = Math.Min(row, rows - width);
            Vector<double> sum = default;
            for (int entry = 0; entry < entries; entry++)
                sum = Vector.MultiplyAddEstimate(
                    new Vector<double>(values[entry]), Vector.Load(x + start + offsets[entry]), sum);
            sum.Store(y + start);
        }

        for (; row < rows; row++)
        {
            double sum = 0;
            for (int entry = 0; entry < entries; entry++)
                sum = double.MultiplyAddEstimate(values[entry], x[row + offsets[entry]], sum);
            y[row] = sum;
        }
    }

    /// <summary>Whether the first runs are consecutive single rows with the same offsets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool StartsGroup(ReadOnlySpan<Run> runs)
    {
        if (runs.Length < RowsInGroup || runs[0].Entries > MostEntriesInGroup)
            return false;
        for (int i = RowsInGroup - 1; i > 0; i--)
        {
            if (runs[i].FirstOffset != runs[0].FirstOffset || runs[i].FirstRow != runs[0].FirstRow + i)
                return false;
        }

        return runs[RowsInGroup - 1].Rows == 1;
    }

    /// <summary>Turns the values of such rows into vectors once, and then runs along the rows of each column.</summary>
    [SkipLocalsInit]
    private static void OnGroup(
        ReadOnlySpan<Run> runs, int* offsets, double* allValues, double* x, nint xStride, double* y, nint yStride,
        int columns)
    {
        int entries = runs[0].Entries, width = Vector<double>.Count;
        double* values = stackalloc double[MostEntriesInGroup * RowsInGroup];
        for (int row = 0; row < RowsInGroup; row++)
        {
            // Between one row's values and the next lie those of all other terms.
            if (Sse.IsSupported && row + (2 * RowsInGroup) < runs.Length)
            {
                double* later = allValues + runs[row + (2 * RowsInGroup)].FirstValue;
                Sse.Prefetch0(later);
                Sse.Prefetch0(later + entries - 1);
            }

            double* own = allValues + runs[row].FirstValue;
            for (int entry = 0; entry < entries; entry++)
                values[(entry * RowsInGroup) + row] = own[entry];
        }

        for (; columns > 0; columns--, x += xStride, y += yStride)
        {
            Vector<double> top = default, low = default;
            double* value = values;
            for (int entry = 0; entry < entries; entry++, value += RowsInGroup)
            {
                double* at = x + offsets[entry];
                top = Vector.MultiplyAddEstimate(Vector.Load(value), Vector.Load(at), top);
                low = Vector.MultiplyAddEstimate(Vector.Load(value + width), Vector.Load(at + width), low);
            }

            top.Store(y);
            low.Store(y + width);
        }
    }

    /// <summary>One row of four columns, so that a stencil used only once is at least loaded only once.</summary>
    private static void AcrossColumns(
        int* offsets, double* values, int entries, double* x, nint xStride, double* y, nint yStride)
    {
        double a = 0, b = 0, c = 0, d = 0;
        for (int entry = 0; entry < entries; entry++)
        {
            double value = values[entry];
            double* at = x + offsets[entry];
            a = double.MultiplyAddEstimate(value, at[0], a);
            b = double.MultiplyAddEstimate(value, at[xStride], b);
            c = double.MultiplyAddEstimate(value, at[2 * xStride], c);
            d = double.MultiplyAddEstimate(value, at[3 * xStride], d);
        }

        (y[0], y[yStride], y[2 * yStride], y[3 * yStride]) = (a, b, c, d);
    }
}
