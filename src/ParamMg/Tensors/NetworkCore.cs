using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>A dense array whose axes are named edges of a tensor network. The first axis is fastest.</summary>
internal sealed record NetworkCore(int[] Edges, int[] Sizes, Matrix Entries)
{
    public int Size(int edge) => Sizes[Array.IndexOf(Edges, edge)];

    public bool Has(int edge) => Array.IndexOf(Edges, edge) >= 0;

    public int[] EdgesExcept(params int[] excluded) => [.. Edges.Except(excluded)];

    public int[] SizesOf(int[] edges) => Array.ConvertAll(edges, Size);

    /// <summary>A new matrix whose rows run over some of the edges and whose columns run over the others.</summary>
    public Matrix Unfold(int[] rowEdges, int[] columnEdges)
    {
        int[] order = [.. rowEdges, .. columnEdges], sizes = SizesOf(order);
        int[] strides = Array.ConvertAll(order, edge => Product(Sizes.AsSpan(0, Array.IndexOf(Edges, edge))));
        var unfolded = Matrix.Allocate(Product(SizesOf(rowEdges)), Product(SizesOf(columnEdges)));

        Span<double> from = Entries.Span, to = unfolded.Span;
        var position = new int[order.Length];
        for (int start = 0, source = 0; start < to.Length; start += sizes[0])
        {
            for (int i = 0; i < sizes[0]; i++)
                to[start + i] = from[source + (i * strides[0])];
            for (int axis = 1; axis < order.Length; axis++)
            {
                source += strides[axis];
                if (++position[axis] < sizes[axis])
                    break;
                source -= strides[axis] * sizes[axis];
                position[axis] = 0;
            }
        }

        return unfolded;
    }

    /// <summary>The sum over the one edge that this core shares with the other.</summary>
    public NetworkCore Contract(NetworkCore other, Workspace workspace)
    {
        int shared = Array.Find(Edges, other.Has);
        int[] own = EdgesExcept(shared), others = other.EdgesExcept(shared);
        Matrix left = Unfold(own, [shared]), right = other.Unfold([shared], others);
        var product = Matrix.Allocate(left.Rows, right.Columns);
        TallMatrices.Multiply(left, right, Op.Plain, product, workspace);
        return new NetworkCore([.. own, .. others], [.. SizesOf(own), .. other.SizesOf(others)], product);
    }

    private static int Product(ReadOnlySpan<int> sizes)
    {
        int product = 1;
        foreach (int size in sizes)
            product = Matrix.CheckedLength(product, size);
        return product;
    }
}
