using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>The small operations between the matrix products of the tensor kernels.</summary>
internal static class Columnwise
{
    /// <summary>The Khatri–Rao kernels take contiguous matrices whose rows are a multiple of this.</summary>
    public const int Lanes = 8;

    public static int RoundUpToLanes(int rows) => (rows + Lanes - 1) & -Lanes;

    /// <summary>
    /// y += factor x, in one pass where the columns follow each other: many are only a few rows long.
    /// </summary>
    public static void Add(double factor, Matrix x, Matrix y)
    {
        if (x.IsContiguous && y.IsContiguous)
            TensorPrimitives.MultiplyAddEstimate(x.Span, factor, y.Span, y.Span);
        else
            y.Add(factor, x);
    }

    /// <summary>y += factor x, for short spans whose length is a multiple of <see cref="Lanes"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddLanes(double factor, ReadOnlySpan<double> x, Span<double> y)
    {
        var from = MemoryMarshal.Cast<double, Vector<double>>(x);
        var to = MemoryMarshal.Cast<double, Vector<double>>(y)[..from.Length];
        for (int i = 0; i < from.Length; i++)
            to[i] = Vector.MultiplyAddEstimate(new Vector<double>(factor), from[i], to[i]);
    }

    /// <summary>Adds row i of x to row rows[i] − offset of y.</summary>
    public static void AddToRows(Matrix x, ReadOnlySpan<int> rows, Matrix y, int offset = 0)
    {
        for (int j = 0; j < x.Columns; j++)
        {
            Span<double> from = x.Column(j), to = y.Column(j);
            for (int i = 0; i < from.Length; i++)
                to[rows[i] - offset] += from[i];
        }
    }

    /// <summary>The listed rows of x.</summary>
    public static Matrix TakeRows(Matrix x, ReadOnlySpan<int> rows, Workspace workspace)
    {
        var taken = workspace.Take(rows.Length, x.Columns);
        CopyRows(x, rows, taken);
        return taken;
    }

    public static void CopyRows(Matrix x, ReadOnlySpan<int> rows, Matrix y)
    {
        for (int j = 0; j < x.Columns; j++)
        {
            Span<double> from = x.Column(j), to = y.Column(j);
            for (int i = 0; i < to.Length; i++)
                to[i] = from[rows[i]];
        }
    }

    /// <summary>The listed columns of x.</summary>
    public static Matrix TakeColumns(Matrix x, ReadOnlySpan<int> columns, Workspace workspace)
    {
        var taken = workspace.Take(x.Rows, columns.Length);
        for (int j = 0; j < columns.Length; j++)
            x.Column(columns[j]).CopyTo(taken.Column(j));
        return taken;
    }

    /// <summary>pairs[c, i + I j] += left[c, i] right[c, j], where left has I columns.</summary>
    public static void AddKhatriRao(Matrix left, Matrix right, Matrix pairs)
    {
        int height = left.Rows / Vector<double>.Count;
        Span<Vector<double>> a = Vectors(left), b = Vectors(right), c = Vectors(pairs);
        for (int j = 0; j < right.Columns; j++)
        {
            var column = b.Slice(j * height, height);
            var slice = c.Slice(j * a.Length, a.Length);
            for (int start = 0; start < a.Length; start += height)
            {
                for (int i = 0; i < column.Length; i++)
                    slice[start + i] = Vector.MultiplyAddEstimate(a[start + i], column[i], slice[start + i]);
            }
        }
    }

    /// <summary>
    /// The adjoint of <see cref="AddKhatriRao"/> in each factor: toLeft[c, i] += Σⱼ pairs[c, i + I j] right[c, j], and
    /// toRight[c, j] = Σᵢ pairs[c, i + I j] left[c, i].
    /// </summary>
    public static void SplitKhatriRao(Matrix pairs, Matrix left, Matrix right, Matrix toLeft, Matrix toRight)
    {
        int height = left.Rows / Vector<double>.Count;
        Span<Vector<double>> a = Vectors(left), b = Vectors(right), c = Vectors(pairs);
        Span<Vector<double>> toA = Vectors(toLeft), toB = Vectors(toRight);
        toB.Clear();
        for (int j = 0; j < right.Columns; j++)
        {
            Span<Vector<double>> column = b.Slice(j * height, height), toColumn = toB.Slice(j * height, height);
            for (int start = 0; start < a.Length; start += height)
            {
                var pair = c.Slice((j * a.Length) + start, height);
                Span<Vector<double>> other = a.Slice(start, height), toOther = toA.Slice(start, height);
                for (int i = 0; i < pair.Length; i++)
                {
                    toOther[i] = Vector.MultiplyAddEstimate(pair[i], column[i], toOther[i]);
                    toColumn[i] = Vector.MultiplyAddEstimate(pair[i], other[i], toColumn[i]);
                }
            }
        }
    }

    /// <summary>
    /// The frame of the root's right child, contracted with many outer products: a row for each. The callback is given
    /// a mode, and writes that leaf's frame contracted with each product's factor.
    /// </summary>
    public static Matrix ContractParameters(HtBuffer tensor, int count, Workspace workspace, Action<int, Matrix> ofLeaf)
    {
        var tree = tensor.Tree;
        var rows = new Matrix[tree.NodeCount];
        for (int node = rows.Length - 1; node >= tree.Right(0); node--)
        {
            rows[node] = workspace.TakeZeros(RoundUpToLanes(count), tensor.Rank(node));
            using var scope = workspace.Enter();
            if (tree.IsLeaf(node))
            {
                ofLeaf(tree.Mode(node), rows[node].RowRange(0, count));
                continue;
            }

            var pairs = workspace.TakeZeros(rows[node].Rows, tensor[node].Rows);
            AddKhatriRao(rows[tree.Left(node)], rows[tree.Right(node)], pairs);
            workspace.Algebra.Multiply(pairs, Op.Plain, tensor[node], Op.Plain, rows[node]);
        }

        return rows[tree.Right(0)].RowRange(0, count);
    }

    private static Span<Vector<double>> Vectors(Matrix x) => MemoryMarshal.Cast<double, Vector<double>>(x.Span);
}
