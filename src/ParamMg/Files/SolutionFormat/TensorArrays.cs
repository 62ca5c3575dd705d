using ParamMg.Dense;
using ParamMg.Files.Arrays;
using ParamMg.Files.NumPy;
using ParamMg.Files.Storage;
using ParamMg.Tensors;

namespace ParamMg.Files.SolutionFormat;

/// <summary>The arrays that hold an HT tensor. docs/solution-format.md describes them.</summary>
internal static class TensorArrays
{
    public static void Write(NpzWriter archive, HtTensor tensor)
    {
        var tree = tensor.Tree;
        archive.Add("tree", tree.ToString());
        archive.Add("nodes", NodeTable(tree), tree.NodeCount, 3);
        for (int node = 0; node < tree.NodeCount; node++)
        {
            var matrix = tensor.Node(node);
            long[] shape = tree.IsLeaf(node)
                ? [matrix.Rows, matrix.Columns]
                : [tensor.Ranks[tree.Left(node)], tensor.Ranks[tree.Right(node)], matrix.Columns];
            archive.Add($"node_{node}", matrix, shape);
        }
    }

    public static HtTensor Read(NpzReader archive)
    {
        var tree = ParseTree(archive.Text("tree"));
        double[] table = archive.Read("nodes", array => array.ReadArray()).WithLastIndexFastest();
        if (!table.SequenceEqual(NodeTable(tree).Select(entry => (double)entry)))
            throw Place.Damaged("its tree and its table of nodes disagree");

        // Children come after their parent, and their ranks are needed to test it.
        var nodes = new Matrix[tree.NodeCount];
        for (int node = tree.NodeCount - 1; node >= 0; node--)
        {
            int[]? childRanks = tree.IsLeaf(node)
                ? null
                : [nodes[tree.Left(node)].Columns, nodes[tree.Right(node)].Columns];
            nodes[node] = archive.Read($"node_{node}", array => ReadNode(array, node, childRanks));
            if (!nodes[node].IsFinite())
                throw Place.Damaged($"node {node} of the tensor has entries that are not finite");
        }

        return new HtTensor(tree, nodes);
    }

    /// <summary>The children and the mode of each node, so that other programs need not parse the tree.</summary>
    private static int[] NodeTable(DimensionTree tree) =>
        [.. Enumerable.Range(0, tree.NodeCount).SelectMany(t => (int[])[tree.Left(t), tree.Right(t), tree.Mode(t)])];

    private static DimensionTree ParseTree(string text)
    {
        try
        {
            return DimensionTree.Parse(text);
        }
        catch (FormatException)
        {
            throw Place.Damaged("its dimension tree is malformed");
        }
    }

    private static Matrix ReadNode(NpyReader array, int node, int[]? childRanks)
    {
        int[] shape = array.Header.Shape;
        bool fits = childRanks is null ? shape.Length == 2 : shape.Length == 3 && shape.AsSpan().StartsWith(childRanks);
        if (!fits || array.Count == 0 || (node == 0 && shape[^1] != 1))
            throw Place.Damaged($"node {node} has the shape {StoredArray.Describe(shape)}, which does not fit");

        var matrix = Matrix.Allocate(array.Count / shape[^1], shape[^1]);
        if (array.Header.FortranOrder)
        {
            array.ReadInto(matrix.Span);
        }
        else
        {
            // NumPy may have saved the file again. An array in C order is its own transpose in Fortran order.
            double[] values = array.ReadNumbers<double>();
            var transposed = new StoredArray(values, [.. shape.Reverse()], firstIndexFastest: true);
            transposed.WithLastIndexFastest().CopyTo(matrix.Span);
        }

        return matrix;
    }
}
