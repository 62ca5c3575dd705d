using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// Moves a tensor to another dimension tree over the same modes. The transfer tensors form a network of cores with
/// three edges each. For each node of the new tree, from the leaves up, the edge of one child is handed from core to
/// core until it meets the other's. Each step is a truncated SVD with the rest of the network orthonormal. Between
/// trees with the same order of leaves there is about one step a node.
/// </summary>
internal sealed class TreeConversion
{
    // Leaves are the edges 0 … modes − 1. The root's edge of size one keeps all cores alike.
    private const int RootEdge = -1;

    private readonly List<NetworkCore> _cores = [];
    private readonly Workspace _workspace;
    private int _centre;
    private int _nextEdge;
    private double _budget;

    private TreeConversion(HtBuffer orthogonal, double budget, Workspace workspace)
    {
        var tree = orthogonal.Tree;
        (_workspace, _budget, _nextEdge) = (workspace, budget, tree.Modes + tree.NodeCount);
        for (int node = 0; node < tree.NodeCount; node++)
        {
            int[] legs = [tree.Left(node), tree.Right(node), node];
            if (tree.IsLeaf(node))
                continue;
            _cores.Add(new(Array.ConvertAll(legs, EdgeOf), Array.ConvertAll(legs, orthogonal.Rank), orthogonal[node]));
        }

        int EdgeOf(int node) => node == 0 ? RootEdge : tree.IsLeaf(node) ? tree.Mode(node) : tree.Modes + node;
    }

    /// <summary>
    /// The tensor on the target tree, with an error of at most tolerance times its norm. Its carrier holds the weight.
    /// </summary>
    public static HtTensor Convert(HtTensor x, DimensionTree target, double tolerance, Workspace workspace)
    {
        if (x.Tree.Equals(target))
            return x;

        var source = HtAlgebra.OrthogonaliseScaled(x, workspace, out int exponent);
        double budget = tolerance * Math.Sqrt(source[0].SumOfSquares());
        var network = new TreeConversion(source, budget / 2, workspace);
        var moved = new HtBuffer(target);
        var edges = new int[target.NodeCount];
        for (int node = target.NodeCount - 1; node >= 0; node--)
        {
            moved.Set(node, target.IsLeaf(node)
                ? source[x.Tree.LeafOf(edges[node] = target.Mode(node))]
                : network.Join(edges[target.Left(node)], edges[target.Right(node)], out edges[node]));
        }

        // What the steps have left of their half of the budget is not lost.
        var accuracy = new Accuracy(0, (budget / 2) + network._budget);
        new Truncator(target).Truncate(new TensorSum(target).Add(1, moved), accuracy, moved, workspace);
        moved.ScaleByPowerOfTwo(exponent, target.Carrier);
        return moved.ToTensor();
    }

    /// <summary>Brings two edges to one core, and takes that core out of the network as a transfer tensor.</summary>
    private Matrix Join(int left, int right, out int parent)
    {
        var path = Path(CoreWith(left), CoreWith(right));
        for (int step = 1; step < path.Count; step++)
        {
            MoveCentre(path[step - 1]);
            int onward = step + 1 < path.Count ? SharedEdge(path[step], path[step + 1]) : right;
            Regroup(path[step - 1], path[step], [left, onward], _budget / (_cores.Count * (path.Count - step)));
        }

        int core = path[^1], above = _cores[core].EdgesExcept(left, right)[0];
        if (_centre == core && _cores.Count > 1)
            MoveCentre(Enumerable.Range(0, _cores.Count).First(other => other != core && _cores[other].Has(above)));

        parent = _cores[core].EdgesExcept(left, right)[0];
        var transfer = _cores[core].Unfold([left, right], [parent]);
        _cores.RemoveAt(core);
        if (_centre > core)
            _centre--;
        return transfer;
    }

    /// <summary>Merges two cores and splits them again, so that the second has the given pair of edges.</summary>
    private void Regroup(int first, int second, int[] pair, double allowed)
    {
        var merged = _cores[first].Contract(_cores[second], _workspace);
        int[] others = merged.EdgesExcept(pair);
        var matrix = merged.Unfold(pair, others);
        int rank = Math.Min(matrix.Rows, matrix.Columns);
        Matrix u = Matrix.Allocate(matrix.Rows, rank), vt = Matrix.Allocate(rank, matrix.Columns);
        var values = new double[rank];
        _workspace.Algebra.Svd(matrix, u, values, vt, _workspace);

        double dropped = 0;
        for (; rank > 1 && double.Hypot(dropped, values[rank - 1]) <= allowed; rank--)
            dropped = double.Hypot(dropped, values[rank - 1]);
        _budget -= dropped;

        for (int j = 0; j < rank; j++)
            u.ColumnRange(j, 1).Scale(values[j]);
        int edge = _nextEdge++;
        _cores[second] = new([.. pair, edge], [.. merged.SizesOf(pair), rank], u.ColumnRange(0, rank).Clone());
        _cores[first] = new([edge, .. others], [rank, .. merged.SizesOf(others)], vt.RowRange(0, rank).Clone());
        _centre = second;
    }

    /// <summary>Makes every other core orthonormal towards this one.</summary>
    private void MoveCentre(int core)
    {
        foreach (int next in Path(_centre, core).Skip(1))
        {
            var old = _cores[_centre];
            int shared = SharedEdge(_centre, next), edge = _nextEdge++;
            int[] others = old.EdgesExcept(shared);
            var q = old.Unfold(others, [shared]);
            var r = Matrix.Allocate(Math.Min(q.Rows, q.Columns), q.Columns);
            TallMatrices.Qr(q, r, formQ: true, _workspace);
            _cores[_centre] = new([.. others, edge], [.. old.SizesOf(others), r.Rows], q.ColumnRange(0, r.Rows));
            _cores[next] = new NetworkCore([edge, shared], [r.Rows, r.Columns], r).Contract(_cores[next], _workspace);
            _centre = next;
        }
    }

    private int CoreWith(int edge) => _cores.FindIndex(core => core.Has(edge));

    private int SharedEdge(int first, int second) => Array.Find(_cores[first].Edges, _cores[second].Has);

    /// <summary>The cores from one to another, both included, by a breadth-first search.</summary>
    private List<int> Path(int from, int to)
    {
        var towards = new Dictionary<int, int> { [to] = to };
        for (var open = new Queue<int>([to]); !towards.ContainsKey(from);)
        {
            int core = open.Dequeue();
            for (int other = 0; other < _cores.Count; other++)
            {
                if (Array.Exists(_cores[core].Edges, _cores[other].Has) && towards.TryAdd(other, core))
                    open.Enqueue(other);
            }
        }

        List<int> path = [from];
        while (path[^1] != to)
            path.Add(towards[path[^1]]);
        return path;
    }
}
