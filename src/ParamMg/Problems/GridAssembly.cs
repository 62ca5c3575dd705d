using System.Numerics;
using ParamMg.Sparse;

namespace ParamMg.Problems;

/// <summary>
/// Finite differences for −∇·(σ∇u) with u = 0 on the boundary. An edge carries the mean of σ at its two nodes.
/// </summary>
internal sealed class GridAssembly
{
    private readonly Grid _grid;
    private readonly double[][] _sigmaOfTerm;
    private readonly StencilTable _stencils = new();
    private readonly RowAccumulator _row;
    private readonly List<int> _touching = [];

    // From a node to itself and to its neighbours along each axis.
    private readonly int[] _nodeSteps;

    private GridAssembly(Grid grid, double[][] sigmaOfTerm)
    {
        (_grid, _sigmaOfTerm, _row) = (grid, sigmaOfTerm, new RowAccumulator(grid.Unknowns));
        _nodeSteps = new int[1 + (2 * grid.Dimension)];
        for (int axis = 0, stride = 1; axis < grid.Dimension; stride *= grid.Points[axis++] + 2)
            (_nodeSteps[1 + (2 * axis)], _nodeSteps[2 + (2 * axis)]) = (-stride, stride);
    }

    /// <summary>The operator for σ = σ₀ + Σ pₖσₖ, from each term's values on all nodes.</summary>
    public static AffineMatrix Diffusion(Grid grid, IReadOnlyList<double[]> nodalSigmaOfTerm) =>
        new GridAssembly(grid, [.. nodalSigmaOfTerm]).Assemble();

    private AffineMatrix Assemble()
    {
        var stencilOfRow = GC.AllocateUninitializedArray<int>(_grid.Unknowns);
        var changes = MarkChanges();
        int lineLength = _grid.Points[0];
        for (int lineStart = 0; lineStart < stencilOfRow.Length; lineStart += lineLength)
        {
            int firstNode = NodeOf(lineStart);
            for (int x = 0, repeats; x < lineLength; x += 1 + repeats)
            {
                // Rows next to the boundary lack a neighbour, so they neither repeat nor are repeated.
                repeats = x == 0 || x == lineLength - 1 ? 0 : CountRepeats(changes, firstNode + x, lineLength - 2 - x);
                stencilOfRow.AsSpan(lineStart + x, 1 + repeats).Fill(AddStencil(lineStart + x, firstNode + x));
            }
        }

        return new AffineMatrix(_sigmaOfTerm.Length, _stencils, stencilOfRow);
    }

    /// <summary>Marks the nodes at which any term differs from the node before.</summary>
    private bool[] MarkChanges()
    {
        var changes = new bool[_grid.NodeCount];
        int width = Vector<double>.Count;
        foreach (double[] sigma in _sigmaOfTerm)
        {
            for (int first = 1; first < sigma.Length; first += width)
            {
                int end = Math.Min(first + width, sigma.Length);
                if (end - first == width && new Vector<double>(sigma, first) == new Vector<double>(sigma, first - 1))
                    continue;
                for (int node = first; node < end; node++)
                    changes[node] |= sigma[node] != sigma[node - 1];
            }
        }

        return changes;
    }

    private int CountRepeats(bool[] changes, int node, int most)
    {
        // Looking a short way ahead keeps the cost linear when one neighbour changes often and another never.
        most = Math.Min(most, 512);
        foreach (int step in _nodeSteps)
        {
            int change = changes.AsSpan(node + step + 1, most).IndexOf(true);
            most = change < 0 ? most : change;
        }

        return most;
    }

    private int NodeOf(int row)
    {
        int node = 0;
        for (int axis = 0; axis < _grid.Dimension; axis++)
        {
            (row, int index) = Math.DivRem(row, _grid.Points[axis]);
            node += (index + 1) * _nodeSteps[2 + (2 * axis)];
        }

        return node;
    }

    private int AddStencil(int row, int node)
    {
        _touching.Clear();
        for (int term = 0; term < _sigmaOfTerm.Length; term++)
        {
            foreach (int step in _nodeSteps)
            {
                if (_sigmaOfTerm[term][node + step] != 0)
                {
                    _touching.Add(term);
                    break;
                }
            }
        }

        _row.Start(_touching.Count);
        for (int axis = 0, stride = 1; axis < _grid.Dimension; stride *= _grid.Points[axis++])
        {
            int index = row / stride % _grid.Points[axis], nodeStride = _nodeSteps[2 + (2 * axis)];
            double step = _grid.Step(axis), scale = 0.5 / (step * step);
            AddEdge(row, scale, node, node - nodeStride);
            AddEdge(row, scale, node, node + nodeStride);
            if (index > 0)
                AddEdge(row - stride, -scale, node, node - nodeStride);
            if (index < _grid.Points[axis] - 1)
                AddEdge(row + stride, -scale, node, node + nodeStride);
        }

        return _stencils.Add(_row.ToStencil(row, _touching));
    }

    private void AddEdge(int column, double scale, int node, int neighbour)
    {
        var values = _row.At(column);
        for (int place = 0; place < values.Length; place++)
        {
            double[] sigma = _sigmaOfTerm[_touching[place]];
            values[place] += scale * (sigma[node] + sigma[neighbour]);
        }
    }
}
