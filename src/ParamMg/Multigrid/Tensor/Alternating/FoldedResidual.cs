using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Sparse;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>
/// The residual with its rows folded onto a few: each gets a random sign, and rows that are a period apart are added.
/// That keeps its norm and its functions of the parameters within a few per cent. It is linear, so f and Au still
/// cancel entry by entry, and what follows costs nothing that grows with the unknowns.
/// </summary>
internal sealed class FoldedResidual : TreeOperator
{
    // A prime, so that no line of a grid falls onto itself. The norm errs by at most about its inverse root.
    private const int Period = 1021;

    private readonly AffineOperator _matrix;
    private readonly TensorArithmetic _arithmetic;
    private readonly double[] _multipliers;
    private readonly HtBuffer _load;
    private readonly HtBuffer _images;

    public FoldedResidual(AffineOperator matrix, HtBuffer load, RowScaling rows, TensorArithmetic arithmetic)
        : base(matrix.Tree)
    {
        for (int node = 0; node < Tree.NodeCount; node++)
            Define(node, matrix.Blocks(node), matrix.Couplings(node).ToArray());
        var random = new Random(arithmetic.Seed);
        (_matrix, _arithmetic, _load, _images) = (matrix, arithmetic, new HtBuffer(Tree), new HtBuffer(Tree));
        _multipliers = [.. Enumerable.Range(0, matrix.Matrix.Size).Select(_ => (2.0 * random.Next(2)) - 1)];
        rows.Apply(new Matrix(_multipliers, _multipliers.Length, 1));

        _load.CopyAllButCarrier(load);
        var folded = _load.Resize(Tree.Carrier, Rows(0, 0), load.Rank(Tree.Carrier));
        folded.Clear();
        for (int first = 0; first < _multipliers.Length; first += Period)
            AddFolded(load[Tree.Carrier].RowRange(first, Math.Min(Period, _multipliers.Length - first)), first, folded);
    }

    /// <summary>Folds each term's image of the spatial frame in which tensors will have their coordinates.</summary>
    public void SetFrame(Matrix frame)
    {
        var images = _images.Resize(0, Rows(0, 0), frame.Columns * Blocks(Tree.Carrier));
        double work = RangeLoop.WorkOfEntry * frame.Rows * Blocks(Tree.Carrier);
        _arithmetic.Workspace.ForRanges(frame.Columns, work, (Owner: this, frame, images), static (s, j, count, w) =>
        {
            for (int block = 0; block < s.images.Columns / s.frame.Columns; block++)
            {
                var folded = s.images.ColumnRange((block * s.frame.Columns) + j, count);
                s.Owner.FoldImage(block, s.frame.ColumnRange(j, count), folded, w);
            }
        });
    }

    /// <summary>Truncates the folded f − A u, where u has coordinates for a spatial frame. Returns its norm.</summary>
    public double Compress(HtBuffer u, Accuracy accuracy, HtBuffer result) =>
        _arithmetic.Compress(Of(u), accuracy, result).Norm;

    /// <summary>Its norm alone, where it is like a residual that was compressed.</summary>
    public double Norm(HtBuffer u, Accuracy accuracy, HtBuffer similar) =>
        _arithmetic.EstimateNorm(Of(u), accuracy, similar);

    public override int Rows(int mode, int inputRows) => mode == 0 ? Math.Min(Period, _multipliers.Length) : inputRows;

    public override void Apply(int mode, int block, Matrix x, Matrix y, Workspace workspace)
    {
        if (mode == 0)
            TallMatrices.Multiply(_images[0].ColumnRange(block * x.Rows, x.Rows), x, Op.Plain, y, workspace);
        else
            _matrix.Apply(mode, block, x, y, workspace);
    }

    private TensorSum Of(HtBuffer u) => _arithmetic.Sum(1, _load).Add(-1, u, this);

    private void FoldImage(int block, Matrix frame, Matrix folded, Workspace workspace)
    {
        using var scope = workspace.Enter();
        folded.Clear();
        var support = _matrix.RowsOf(block);
        var image = workspace.Take(folded.Rows, folded.Columns);
        for (int first = 0; first < frame.Rows; first += Period)
        {
            int end = Math.Min(first + Period, frame.Rows);
            if (support.CountBefore(end) == support.CountBefore(first))
                continue;
            ColumnKernels.ApplyToRows(support, frame, first, end, image.RowRange(0, end - first), compact: false);
            AddFolded(image.RowRange(0, end - first), first, folded);
        }
    }

    private void AddFolded(Matrix rows, int first, Matrix folded)
    {
        for (int j = 0; j < rows.Columns; j++)
        {
            var sums = folded.Column(j)[..rows.Rows];
            TensorPrimitives.MultiplyAddEstimate(rows.Column(j), _multipliers.AsSpan(first, rows.Rows), sums, sums);
        }
    }
}
