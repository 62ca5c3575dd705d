using ParamMg.Dense;
using ParamMg.Multigrid.ExponentialSums;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>An approximation E(p) of the inverse of the diagonal, or of something larger.</summary>
/// <param name="Tensor">E, with its true entries.</param>
/// <param name="Overshoot">The largest value of E D.</param>
/// <param name="Flattening">The share of each entry's largest value that was mixed in to keep the rank down.</param>
internal sealed record InverseDiagonal(HtTensor Tensor, double Overshoot, double Flattening);

/// <summary>
/// The paper's E*ₖ(D) for any diagonal, at bounded rank. The exponential sums of a few hundred typical rows are
/// compressed to the smallest basis of parameter functions that passes at trial points, and all rows are projected onto
/// it. If no basis within the cap will do, each entry is raised towards its largest value. That smooths less where the
/// entry is small, but stays stable, and ends at rank one.
/// </summary>
internal sealed class ExponentialSumJacobi(
    AffineDiagonal diagonal, DimensionTree tree, double error, Workspace workspace)
{
    public const int RankCap = 32;

    private const int MostTypicalShapes = 256;
    private const double WorstError = 0.6;

    private static readonly double[] s_flattenings = [0, 0.003, 0.01, 0.03, 0.1, 0.25, 0.5];

    private readonly TrialPoints _trial = new(diagonal);
    private readonly Truncator _truncator = new(tree);

    public InverseDiagonal Invert()
    {
        if (diagonal.Contrast > 1 + error)
        {
            foreach (double flattening in s_flattenings)
            {
                if (TryInvert(flattening) is { } inverse)
                    return inverse;
            }
        }

        return InvertLargestValues();
    }

    /// <summary>
    /// One shape from each cell of the finest lattice that has few enough in use. Rare shapes count in full.
    /// </summary>
    private DiagonalShape[] Typical(DiagonalShape[] shapes)
    {
        // Each typical shape adds columns to each leaf, so very long leaves allow fewer.
        int most = Math.Clamp((1 << 22) / diagonal.Parameters.Max(p => p.Count), 8, MostTypicalShapes);
        shapes = [.. shapes.OrderByDescending(shape => shape.Range)];
        for (double step = error; shapes.Length > most; step *= 1.3)
            shapes = [.. shapes.DistinctBy(shape => shape.Cell(step))];
        return shapes;
    }

    private InverseDiagonal? TryInvert(double flattening)
    {
        DiagonalShape[] shapes = [.. diagonal.Shapes.Select(shape => shape.Flatten(flattening))];
        var sum = ExponentialSum.Shortest(1, shapes.Max(shape => shape.Range), error / 4);
        var inverses = new ShapeInverses(diagonal, tree, sum);
        var basis = FindBasis(Typical(shapes), inverses);

        var coordinates = Matrix.Allocate(shapes.Length, basis.Rank(1));
        inverses.Project(shapes, basis, coordinates, workspace);
        var (least, largest) = _trial.Measure(shapes, basis, coordinates, workspace);
        if (!(least >= 1 - WorstError && largest <= 1 + WorstError))
            return null;

        Spread(coordinates, flattening, basis.Resize(1, diagonal.Size, coordinates.Columns));
        return new InverseDiagonal(GridScaling.Export(basis, null), largest, flattening);
    }

    /// <summary>
    /// An orthonormal tensor whose parameter functions give the inverses of the shapes within the error.
    /// </summary>
    private HtBuffer FindBasis(DiagonalShape[] shapes, ShapeInverses inverses)
    {
        HtBuffer fine = new(tree), coarse = new(tree), basis = new(tree);
        double finest = error / 20;
        _truncator.Compress(inverses.AsSum(shapes), new Accuracy(0, finest, 3 * RankCap / 2), fine, workspace);
        for (double allowed = 4 * error * Math.Sqrt(shapes.Length); ; allowed /= 1.6)
        {
            var accuracy = new Accuracy(0, allowed, RankCap);
            var outcome = _truncator.Truncate(new TensorSum(tree).Add(1, fine), accuracy, coarse, workspace);
            for (int i = 0; i < shapes.Length; i++)
                coarse[1].RowRange(i, 1).Scale(1 / shapes[i].Range);
            var (least, largest) = _trial.Measure(shapes, coarse, coarse[1], workspace);
            if (Math.Max(1 - least, largest - 1) <= error || outcome.RankCapHit || allowed < finest)
                break;
            allowed = Math.Min(allowed, Math.Max(1.6 * outcome.Error, finest));
        }

        new SumProjector(tree).Orthogonalise(new TensorSum(tree).Add(1, coarse), basis, workspace);
        return basis;
    }

    private InverseDiagonal InvertLargestValues()
    {
        var ones = new Matrix([.. diagonal.Shapes.Select(_ => 1.0)], diagonal.Shapes.Count, 1);
        Matrix[] columns =
        [
            Matrix.Allocate(diagonal.Size, 1),
            .. diagonal.Parameters.Select(p => new Matrix([.. p.Values.Select(_ => 1.0)], p.Count, 1)),
        ];
        Spread(ones, flattening: 1, columns[0]);
        bool exact = diagonal.Contrast <= 1 + error;
        return new InverseDiagonal(HtAlgebra.FromCp(tree, columns, workspace), 1, exact ? 0 : 1);
    }

    /// <summary>Turns the coordinates of the shapes into those of the rows.</summary>
    private void Spread(Matrix coordinates, double flattening, Matrix frame)
    {
        for (int row = 0; row < frame.Rows; row++)
        {
            var (least, shape) = diagonal.Row(row);
            double scale = 1 / (least * diagonal.Shapes[shape].Floor(flattening));
            for (int j = 0; j < frame.Columns; j++)
                frame[row, j] = scale * coordinates[shape, j];
        }
    }
}
