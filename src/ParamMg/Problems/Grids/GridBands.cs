using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Problems.Grids;

/// <summary>
/// The matrix of <see cref="GridAssembly"/> for one σ, by its diagonals, which are formed a whole line at a time.
/// </summary>
internal readonly ref struct GridBands
{
    private readonly GridLayout _layout;
    private readonly Matrix _bands;

    /// <summary>Takes its memory from the workspace. An empty reaction is zero.</summary>
    public GridBands(GridLayout layout, ReadOnlySpan<double> sigma, ReadOnlySpan<double> reaction, Workspace workspace)
    {
        _layout = layout;
        _bands = workspace.TakeZeros(layout.Size, 1 + layout.Dimension);
        var edges = workspace.TakeSpan<double>(layout.Counts[0] + 2);
        for (int row = 0; row < layout.Size; row += layout.Counts[0])
            FormLine(row, sigma, reaction, edges);
    }

    public Span<double> Diagonal => _bands.Column(0);

    /// <summary>−A[row, the next unknown along the axis], or 0 where there is none.</summary>
    public Span<double> Couplings(int axis) => _bands.Column(1 + axis);

    /// <summary>y = A x.</summary>
    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        TensorPrimitives.Multiply(Diagonal, x, y);
        TensorPrimitives.Negate(y, y);
        for (int axis = 0; axis < _layout.Dimension; axis++)
        {
            int stride = _layout.RowStrides[axis];
            var couplings = Couplings(axis)[..^stride];
            TensorPrimitives.MultiplyAddEstimate(couplings, x[stride..], y[..^stride], y[..^stride]);
            TensorPrimitives.MultiplyAddEstimate(couplings, x[..^stride], y[stride..], y[stride..]);
        }

        TensorPrimitives.Negate(y, y);
    }

    public SparseMatrix ToSparse()
    {
        var builder = new SparseRowBuilder(_layout.Size, _layout.Size);
        for (int row = 0; row < _layout.Size; row++)
        {
            for (int axis = _layout.Dimension - 1; axis >= 0; axis--)
            {
                if (_layout.IsUnknown(axis, _layout.IndexOf(row, axis) - 1))
                    builder.Add(row - _layout.RowStrides[axis], -Couplings(axis)[row - _layout.RowStrides[axis]]);
            }

            builder.Add(row, Diagonal[row]);
            for (int axis = 0; axis < _layout.Dimension; axis++)
            {
                if (_layout.IsUnknown(axis, _layout.IndexOf(row, axis) + 1))
                    builder.Add(row + _layout.RowStrides[axis], -Couplings(axis)[row]);
            }

            builder.EndRow();
        }

        return builder.Build();
    }

    private void FormLine(int row, ReadOnlySpan<double> sigma, ReadOnlySpan<double> reaction, Span<double> room)
    {
        int length = _layout.Counts[0], node = _layout.NodeOf(row);
        double volume = _layout.Volume(row, firstAxis: 1);
        Span<double> diagonal = Diagonal.Slice(row, length), edges = room[..length];
        if (!reaction.IsEmpty)
            TensorPrimitives.Multiply(reaction.Slice(node, length), volume, diagonal);
        for (int axis = 1; axis < _layout.Dimension; axis++)
        {
            int index = _layout.IndexOf(row, axis);
            for (int direction = -1; direction <= 1; direction += 2)
            {
                if (!_layout.IsNode(axis, index + direction))
                    continue;
                var neighbours = sigma.Slice(node + (direction * _layout.NodeStrides[axis]), length);
                TensorPrimitives.AddMultiply(
                    sigma.Slice(node, length), neighbours, _layout.EdgeScale(axis, index, volume), edges);
                TensorPrimitives.Add(diagonal, edges, diagonal);
            }

            if (_layout.IsUnknown(axis, index + 1))
            {
                _layout.NarrowEnds(edges);
                edges.CopyTo(Couplings(axis)[row..]);
            }
        }

        _layout.NarrowEnds(diagonal);

        // Along x, edge i lies before unknown i. An end on the boundary has none beyond it.
        int first = _layout.IndexOf(row, 0), from = _layout.IsNode(0, first - 1) ? 0 : 1;
        int count = length - from + (_layout.IsNode(0, first + length) ? 1 : 0);
        (room[0], room[length]) = (0, 0);
        TensorPrimitives.AddMultiply(
            sigma.Slice(node + from - 1, count), sigma.Slice(node + from, count), _layout.EdgeScale(0, 1, volume),
            room.Slice(from, count));
        TensorPrimitives.Add(diagonal, room[..length], diagonal);
        TensorPrimitives.Add(diagonal, room[1..(length + 1)], diagonal);
        room[1..length].CopyTo(Couplings(0)[row..]);
    }
}
