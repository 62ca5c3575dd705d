using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Sparse;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>
/// One level's operator and smoother on spatial frames, for tensors that share a basis of functions of the parameters.
/// Rows are taken in blocks that stay in the cache from the product to the update.
/// </summary>
internal sealed class FrameLevel
{
    private const int MostRowsInBlock = 1024;
    private const int FewestRowsToShare = 128;

    private readonly AffineMatrix _matrix;
    private readonly int _rowsInBlock;
    private readonly double[] _inverseScales = [];

    // By block, the rows of each class but the constant one, counted from the block's first.
    private readonly (int Class, int[] Rows)[][] _classRows = [];

    /// <summary>A level that is not smoothed has no diagonal.</summary>
    public FrameLevel(AffineMatrix matrix, LevelDiagonal? diagonal)
    {
        // An odd block would keep a thread waiting.
        int blocks = matrix.Size < FewestRowsToShare ? 1 : 2 * (((matrix.Size - 1) / (2 * MostRowsInBlock)) + 1);
        (_matrix, _rowsInBlock) = (matrix, Columnwise.RoundUpToLanes(((matrix.Size - 1) / blocks) + 1));
        if (diagonal is null)
            return;
        int[] stencils = matrix.StencilOfRow.ToArray();
        _inverseScales = Array.ConvertAll(stencils, id => 1 / diagonal.Scales[id]);
        _classRows = [.. stencils.Chunk(_rowsInBlock).Select(ids => Enumerable.Range(0, ids.Length)
            .Where(row => diagonal.Classes[ids[row]] > 0)
            .GroupBy(row => diagonal.Classes[ids[row]], (index, rows) => (index, rows.ToArray())).ToArray())];
        Radius = diagonal.Radius;
    }

    public int Size => _matrix.Size;

    /// <summary>A bound on the spectral radius of E A.</summary>
    public double Radius { get; }

    private int Blocks => (Size + _rowsInBlock - 1) / _rowsInBlock;

    /// <summary>result = f + sign · A u. An empty f is zero.</summary>
    public void AddProduct(FrameCoefficients g, Matrix f, double sign, Matrix u, Matrix result, Workspace workspace) =>
        workspace.For(Blocks, (Owner: this, g, f, sign, u, result), static (s, block, w) =>
            s.Owner.AddProductToRows(s.g, s.f, s.sign, s.u, block, s.Owner.RowsOf(s.result, block), w));

    /// <summary>
    /// result = u + ω E (f − A u), where an empty u is zero. E divides by the factorised functions of the classes.
    /// </summary>
    public void Smooth(
        FrameCoefficients g, Matrix[] factors, double omega, Matrix f, Matrix u, Matrix result, Workspace workspace) =>
        workspace.For(Blocks, (Owner: this, g, factors, omega, f, u, result), static (s, block, w) =>
        {
            Matrix rows = s.Owner.RowsOf(s.result, block), old = s.u.IsEmpty ? s.u : s.Owner.RowsOf(s.u, block);
            if (s.u.IsEmpty)
                s.Owner.RowsOf(s.f, block).CopyTo(rows);
            else
                s.Owner.AddProductToRows(s.g, s.f, -1, s.u, block, rows, w);
            s.Owner.Divide(rows, block, s.factors, w);

            var steps = w.TakeSpan<double>(rows.Rows);
            var scales = s.Owner._inverseScales.AsSpan(block * s.Owner._rowsInBlock, rows.Rows);
            TensorPrimitives.Multiply(scales, s.omega, steps);
            for (int j = 0; j < rows.Columns; j++)
            {
                var column = rows.Column(j);
                if (s.u.IsEmpty)
                    TensorPrimitives.Multiply(column, steps, column);
                else
                    TensorPrimitives.MultiplyAddEstimate(column, steps, old.Column(j), column);
            }
        });

    private Matrix RowsOf(Matrix frame, int block) =>
        frame.RowRange(block * _rowsInBlock, Math.Min(_rowsInBlock, frame.Rows - (block * _rowsInBlock)));

    private void AddProductToRows(
        FrameCoefficients g, Matrix f, double sign, Matrix u, int block, Matrix rows, Workspace workspace)
    {
        int first = block * _rowsInBlock, end = first + rows.Rows;
        ColumnKernels.ApplyToRows(_matrix.RowsOf(0), u, first, end, rows, compact: false);
        for (int j = 0; j < rows.Columns; j++)
        {
            if (!f.IsEmpty)
                TensorPrimitives.MultiplyAddEstimate(rows.Column(j), sign, f.Column(j)[first..end], rows.Column(j));
            else if (sign != 1)
                TensorPrimitives.Multiply(rows.Column(j), sign, rows.Column(j));
        }

        for (int term = 1; term < _matrix.Terms; term++)
        {
            var support = _matrix.RowsOf(term);
            int before = support.CountBefore(first), count = support.CountBefore(end) - before;
            if (count == 0)
                continue;

            // Scattering rows pays only if it saves a good part of the product.
            using var scope = workspace.Enter();
            bool compact = 4 * count <= 3 * rows.Rows;
            var part = workspace.Take(compact ? count : rows.Rows, u.Columns);
            ColumnKernels.ApplyToRows(support, u, first, end, part, compact);
            var product = compact ? workspace.TakeZeros(count, u.Columns) : rows;
            if (g.Numbers[term] != 0)
                product.Add(sign * g.Numbers[term], part);
            if (!g.Matrices[term].IsEmpty)
                workspace.Algebra.Multiply(part, Op.Plain, g.Matrices[term], Op.Plain, product, sign, beta: 1);
            if (compact)
                Columnwise.AddToRows(product, support.Indices.AsSpan(before, count), rows, first);
        }
    }

    private void Divide(Matrix rows, int block, Matrix[] factors, Workspace workspace)
    {
        foreach (var (index, members) in _classRows[block])
        {
            using var scope = workspace.Enter();
            var gathered = Columnwise.TakeRows(rows, members, workspace);
            FrameCoefficients.Divide(gathered, factors[index], workspace);
            for (int j = 0; j < rows.Columns; j++)
            {
                Span<double> from = gathered.Column(j), to = rows.Column(j);
                for (int i = 0; i < members.Length; i++)
                    to[members[i]] = from[i];
            }
        }
    }
}
