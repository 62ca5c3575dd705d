using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>
/// A spatial frame as a basis that is orthonormal in the energy of the mean matrix, so that a penalty cannot spoil the
/// projected systems. A Gram matrix resolves only half the digits of a frame, so this takes two. The second change of
/// basis is not applied to the tall matrix. The object lives in the workspace's present scope.
/// </summary>
internal sealed class FrameBasis : IFrameMetric
{
    // Relative to the largest eigenvalue of a Gram matrix: what is rounding, and what the second pass may drop.
    private const double Rounding = 1e-15;
    private const double Negligible = 1e-10;

    private readonly Matrix _columns;
    private readonly Matrix _change;
    private readonly Matrix _metricGram;
    private readonly Workspace _workspace;

    /// <param name="frame">The frame. It is overwritten, and must stay as long as this basis is used.</param>
    /// <param name="matrix">The operator.</param>
    /// <param name="energy">The norm of its mean.</param>
    /// <param name="metric">The norm of frames that this basis gives to their coordinates.</param>
    /// <param name="workspace">The workspace.</param>
    public FrameBasis(
        Matrix frame, AffineOperator matrix, EnergyMetric energy, IFrameMetric metric, Workspace workspace)
    {
        (_columns, _workspace) = (frame, workspace);
        var gram = NodeSpectra.TakeGram(frame, energy, workspace);
        var (first, firstInverse) = TakeWhitening(gram, equilibrate: true);
        TallMatrices.MultiplyInPlace(frame, first, 0, workspace);

        gram.Clear();
        Blocks = new Matrix[matrix.Blocks(matrix.Tree.Carrier)];
        for (int block = 0; block < Blocks.Length; block++)
            gram.Add(energy.Factors[matrix.TermOf(block)], Blocks[block] = TakeProjection(matrix, block));
        (_change, var inverse) = TakeWhitening(gram, equilibrate: false);

        Blocks = Array.ConvertAll(Blocks, block => Congruence.Take(block, _change, workspace));
        _metricGram = Congruence.Take(NodeSpectra.TakeGram(frame, metric, workspace), _change, workspace);
        Coordinates = workspace.Take(inverse.Rows, frame.Columns);
        workspace.Algebra.Multiply(inverse, Op.Plain, firstInverse, Op.Plain, Coordinates);
    }

    /// <summary>The frame that was given, in this basis.</summary>
    public Matrix Coordinates { get; }

    /// <summary>Each spatial block of the operator, in this basis.</summary>
    public Matrix[] Blocks { get; }

    /// <summary>basisᵀ · vectors, in scratch memory.</summary>
    public Matrix Project(Matrix vectors)
    {
        Matrix products = _workspace.Take(_columns.Columns, vectors.Columns);
        Matrix result = _workspace.Take(_change.Columns, vectors.Columns);
        TallMatrices.InnerProducts(_columns, vectors, products, _workspace);
        _workspace.Algebra.Multiply(_change, Op.Transposed, products, Op.Plain, result);
        return result;
    }

    /// <summary>Replaces the coordinates that a tensor has for a spatial frame by the frame itself.</summary>
    public void Expand(HtBuffer tensor)
    {
        int carrier = tensor.Tree.Carrier;
        var weights = _workspace.Take(_change.Rows, tensor.Rank(carrier));
        _workspace.Algebra.Multiply(_change, Op.Plain, tensor[carrier], Op.Plain, weights);
        var frame = tensor.Resize(carrier, _columns.Rows, weights.Columns);
        TallMatrices.Multiply(_columns, weights, Op.Plain, frame, _workspace);
    }

    public void Gram(Matrix frame, Matrix gram, Workspace workspace) =>
        Congruence.Into(_metricGram, frame, gram, workspace);

    private Matrix TakeProjection(AffineOperator matrix, int block)
    {
        var projection = _workspace.Take(_columns.Columns, _columns.Columns);
        using var scope = _workspace.Enter();
        int[]? support = matrix.Support(0, block);
        var rows = support is null ? _columns : Columnwise.TakeRows(_columns, support, _workspace);
        var image = _workspace.Take(rows.Rows, rows.Columns);
        matrix.Apply(0, block, _columns, image, _workspace);
        TallMatrices.InnerProducts(rows, image, projection, _workspace);
        return projection;
    }

    /// <summary>
    /// A change of basis that makes a Gram matrix the identity, and its left inverse. The first pass scales the columns
    /// to equal length and keeps every direction, and the second drops those that depend on the others.
    /// </summary>
    private (Matrix Change, Matrix Inverse) TakeWhitening(Matrix gram, bool equilibrate)
    {
        int size = gram.Rows;
        var (lengths, squares) = (new double[size], new double[size]);
        for (int i = 0; i < size; i++)
            lengths[i] = equilibrate && gram[i, i] > 0 ? Math.Sqrt(gram[i, i]) : 1;
        for (int i = 0; i < size; i++)
        {
            gram.RowRange(i, 1).Scale(1 / lengths[i]);
            gram.ColumnRange(i, 1).Scale(1 / lengths[i]);
        }

        _workspace.Algebra.SymmetricEigen(gram, squares, _workspace);
        if (!(squares[^1] > 0))
            throw new ArithmeticException("The spatial frame has vanished.");
        int dropped = equilibrate ? 0 : Array.FindIndex(squares, square => square > Negligible * squares[^1]);
        Matrix change = _workspace.Take(size, size - dropped), inverse = _workspace.Take(size - dropped, size);
        for (int j = dropped; j < size; j++)
        {
            double root = Math.Sqrt(Math.Max(squares[j], Rounding * squares[^1]));
            for (int i = 0; i < size; i++)
            {
                change[i, j - dropped] = gram[i, j] / (lengths[i] * root);
                inverse[j - dropped, i] = gram[i, j] * lengths[i] * root;
            }
        }

        return (change, inverse);
    }
}
