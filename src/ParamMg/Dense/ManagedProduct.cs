using System.Buffers;
using System.Numerics;

namespace ParamMg.Dense;

/// <summary>
/// The matrix product of the managed back end. Math.NET's takes no strided views, starts threads of its own and
/// uses no SIMD. This one packs blocks that stay in cache and multiplies them in tiles that stay in registers.
/// </summary>
internal static class ManagedProduct
{
    private const int TileColumns = 4;
    private const int BlockRows = 96;
    private const int BlockColumns = 256;
    private const int BlockDepth = 256;

    private static int TileRows => 2 * Vector<double>.Count;

    /// <summary>c = beta c, where beta = 0 does not read c.</summary>
    public static void Rescale(Matrix c, double beta)
    {
        if (beta == 0)
            c.Clear();
        else if (beta != 1)
            c.Scale(beta);
    }

    /// <summary>c += alpha op(a) op(b).</summary>
    public static void Accumulate(Matrix a, Op opA, Matrix b, Op opB, Matrix c, double alpha)
    {
        int inner = DenseChecks.Shape(a, opA).Columns;
        double[] buffer = ArrayPool<double>.Shared.Rent((BlockRows + BlockColumns) * BlockDepth);
        var left = buffer.AsSpan(0, BlockRows * BlockDepth);
        var right = buffer.AsSpan(left.Length);
        for (int j = 0; j < c.Columns; j += BlockColumns)
        {
            int columns = Math.Min(BlockColumns, c.Columns - j);
            for (int l = 0; l < inner; l += BlockDepth)
            {
                int depth = Math.Min(BlockDepth, inner - l);
                Pack(b, opB == Op.Plain ? Op.Transposed : Op.Plain, j, l, columns, depth, TileColumns, right);
                for (int i = 0; i < c.Rows; i += BlockRows)
                {
                    int rows = Math.Min(BlockRows, c.Rows - i);
                    Pack(a, opA, i, l, rows, depth, TileRows, left);
                    AccumulateBlock(left, right, depth, alpha, c.Block(i, j, rows, columns));
                }
            }
        }

        ArrayPool<double>.Shared.Return(buffer);
    }

    /// <summary>Copies a block of op(a) into panels of height rows each; zeros fill the last.</summary>
    private static void Pack(Matrix a, Op op, int row, int column, int rows, int depth, int height, Span<double> packed)
    {
        ReadOnlySpan<double> source = a.Span;
        var (down, across) = op == Op.Plain ? (1, a.Stride) : (a.Stride, 1);
        for (int first = 0; first < rows; first += height)
        {
            var panel = packed.Slice(first * depth, height * depth);
            int filled = Math.Min(height, rows - first);
            if (filled < height)
                panel.Clear();
            for (int l = 0; l < depth; l++)
            {
                int start = ((row + first) * down) + ((column + l) * across);
                for (int i = 0; i < filled; i++)
                    panel[(l * height) + i] = source[start + (i * down)];
            }
        }
    }

    private static void AccumulateBlock(Span<double> left, Span<double> right, int depth, double alpha, Matrix c)
    {
        Span<double> tile = stackalloc double[TileRows * TileColumns];
        for (int j = 0; j < c.Columns; j += TileColumns)
        {
            for (int i = 0; i < c.Rows; i += TileRows)
            {
                MultiplyTile(left[(i * depth)..], right[(j * depth)..], depth, tile);
                for (int column = 0; column < Math.Min(TileColumns, c.Columns - j); column++)
                {
                    var target = c.Column(j + column).Slice(i, Math.Min(TileRows, c.Rows - i));
                    for (int row = 0; row < target.Length; row++)
                        target[row] += alpha * tile[(column * TileRows) + row];
                }
            }
        }
    }

    private static unsafe void MultiplyTile(Span<double> left, Span<double> right, int depth, Span<double> tile)
    {
        Vector<double> top0 = default, top1 = default, top2 = default, top3 = default;
        Vector<double> low0 = default, low1 = default, low2 = default, low3 = default;
        fixed (double* firstLeft = left, firstRight = right, result = tile)
        {
            var a = (Vector<double>*)firstLeft;
            for (double* b = firstRight, end = b + (depth * TileColumns); b < end; b += TileColumns, a += 2)
            {
                Vector<double> top = a[0], low = a[1], factor = new(b[0]);
                top0 = Vector.MultiplyAddEstimate(top, factor, top0);
                low0 = Vector.MultiplyAddEstimate(low, factor, low0);
                factor = new(b[1]);
                top1 = Vector.MultiplyAddEstimate(top, factor, top1);
                low1 = Vector.MultiplyAddEstimate(low, factor, low1);
                factor = new(b[2]);
                top2 = Vector.MultiplyAddEstimate(top, factor, top2);
                low2 = Vector.MultiplyAddEstimate(low, factor, low2);
                factor = new(b[3]);
                top3 = Vector.MultiplyAddEstimate(top, factor, top3);
                low3 = Vector.MultiplyAddEstimate(low, factor, low3);
            }

            var c = (Vector<double>*)result;
            (c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]) = (top0, low0, top1, low1, top2, low2, top3, low3);
        }
    }
}
