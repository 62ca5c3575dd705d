using System.Numerics;
using ParamMg.Sparse;

namespace ParamMg.Problems.Grids;

/// <summary>The term −∇·(σ∇u) + c u, with σ and the reaction c on all nodes. Null is zero.</summary>
internal readonly record struct NodalTerm(double[]? Sigma, double[]? Reaction);

/// <summary>Finite differences for a list of terms. An edge carries the mean of σ at its two nodes.</summary>
internal sealed class GridAssembly
{
    private const int MostEdges = 6;

    // Lines that repeat each other need no room at all, so a guess must not be a large part of the memory.
    private const int MostValuesForeseen = 1 << 23;

    private readonly GridLayout _layout;
    private readonly NodalTerm[] _terms;
    private readonly bool[] _changes;
    private readonly long _changeCount;
    private readonly int[] _termNumbers;
    private readonly double[] _values;

    // The row in hand: its stencil's offsets, and the edges from its node.
    private readonly int[] _offsets = new int[MostEdges + 1];
    private readonly Edge[] _edges = new Edge[MostEdges];
    private int _edgeCount;

    public GridAssembly(Grid grid, NodalTerm[] terms)
    {
        (_layout, _terms, _changes) = (grid.Layout, terms, new bool[grid.NodeCount]);
        (_termNumbers, _values) = ([.. Enumerable.Range(0, terms.Length)], new double[terms.Length * _offsets.Length]);
        _changeCount = terms.Sum(term => (long)MarkChanges(term.Sigma ?? []) + MarkChanges(term.Reaction ?? []));
    }

    /// <summary>The share of the nodes at which some term differs from the node before.</summary>
    public double ChangingShare => (double)_changes.AsSpan().Count(true) / _changes.Length;

    public AffineMatrix Assemble()
    {
        // Where a term changes, it needs values of its own. Room for them spares the table's growing.
        long values = Math.Min(_changeCount * (1 + (2 * _layout.Dimension)), MostValuesForeseen);
        var stencils = new StencilTable((int)Math.Min(_changeCount, _layout.Size), values);
        var stencilOfRow = GC.AllocateUninitializedArray<int>(_layout.Size);
        int lineLength = _layout.Counts[0];
        for (int lineStart = 0; lineStart < stencilOfRow.Length; lineStart += lineLength)
        {
            int firstNode = _layout.NodeOf(lineStart);
            for (int x = 0, repeats; x < lineLength; x += 1 + repeats)
            {
                int stencil = stencils.Add(StencilAt(lineStart + x, firstNode + x));

                // Rows at the ends of a line lack a neighbour, so they neither repeat nor are repeated.
                repeats = x == 0 || x == lineLength - 1 ? 0 : CountRepeats(firstNode + x, lineLength - 2 - x);
                stencilOfRow.AsSpan(lineStart + x, 1 + repeats).Fill(stencil);
            }
        }

        return new AffineMatrix(_terms.Length, stencils, stencilOfRow);
    }

    /// <summary>Marks the nodes at which the values differ from those of the node before, and counts them.</summary>
    private int MarkChanges(double[] values)
    {
        int width = Vector<double>.Count, count = 0;
        for (int first = 1; first < values.Length; first += width)
        {
            int end = Math.Min(first + width, values.Length);
            if (end - first == width && new Vector<double>(values, first) == new Vector<double>(values, first - 1))
                continue;
            for (int node = first; node < end; node++)
            {
                if (values[node] != values[node - 1])
                    (_changes[node], count) = (true, count + 1);
            }
        }

        return count;
    }

    /// <summary>How many rows after the one in hand have its stencil.</summary>
    private int CountRepeats(int node, int most)
    {
        // Looking a short way ahead keeps the cost linear when one neighbour changes often and another never.
        most = Math.Min(most, 512);
        for (int edge = -1; edge < _edgeCount; edge++)
        {
            int change = _changes.AsSpan(node + (edge < 0 ? 0 : _edges[edge].NodeStep) + 1, most).IndexOf(true);
            most = change < 0 ? most : change;
        }

        return most;
    }

    private Stencil StencilAt(int row, int node)
    {
        double volume = _layout.Volume(row);
        int entries = 0;
        _edgeCount = 0;
        for (int axis = _layout.Dimension - 1; axis >= 0; axis--)
            AddEdge(row, axis, -1, volume, ref entries);
        int middle = entries++;
        _offsets[middle] = 0;
        for (int axis = 0; axis < _layout.Dimension; axis++)
            AddEdge(row, axis, +1, volume, ref entries);

        var values = _values.AsSpan(0, _terms.Length * entries);
        values.Clear();
        for (int term = 0; term < _terms.Length; term++)
        {
            var (sigma, reaction) = _terms[term];
            var ofTerm = values.Slice(term * entries, entries);
            double diagonal = reaction is null ? 0 : volume * reaction[node];
            foreach (ref readonly var edge in _edges.AsSpan(0, sigma is null ? 0 : _edgeCount))
            {
                double coupling = edge.Scale * (sigma![node] + sigma[node + edge.NodeStep]);
                diagonal += coupling;
                if (edge.Entry >= 0)
                    ofTerm[edge.Entry] -= coupling;
            }

            ofTerm[middle] = diagonal;
        }

        return new Stencil(_offsets.AsSpan(0, entries), _termNumbers, values);
    }

    private void AddEdge(int row, int axis, int direction, double volume, ref int entries)
    {
        int index = _layout.IndexOf(row, axis), entry = -1;
        if (!_layout.IsNode(axis, index + direction))
            return;
        if (_layout.IsUnknown(axis, index + direction))
            _offsets[entry = entries++] = direction * _layout.RowStrides[axis];
        _edges[_edgeCount++] =
            new(direction * _layout.NodeStrides[axis], _layout.EdgeScale(axis, index, volume), entry);
    }

    /// <summary>Entry is the neighbour's place in the stencil, or −1 if its value is fixed.</summary>
    private readonly record struct Edge(int NodeStep, double Scale, int Entry);
}
