using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;

namespace ParamMg.Solvers.Frames;

/// <summary>
/// A frame tried on some points: one step of the greedy method, which solves at the worst of them and adds the
/// results. Its matrices live in the workspace's current scope.
/// </summary>
internal sealed class FrameTrial
{
    // As a share of the mean. Where the terms of a load cancel, its sketch holds rounding errors and not zeros.
    private const double NegligibleLoadSquare = 1e-4;

    private readonly Frame _frame;
    private readonly Matrix _points;
    private readonly Matrix _coefficients;
    private readonly Matrix _residuals;

    /// <summary>Tries the first columns of the frame. Each point's residual is multiplied by its scale.</summary>
    public FrameTrial(Frame frame, int rank, Matrix points, ReadOnlySpan<double> scales, Workspace workspace)
    {
        (_frame, _points) = (frame, points);
        _coefficients = workspace.Take(rank, points.Columns);
        _residuals = workspace.Take(RowSketch.Buckets, points.Columns);
        frame.Solve(points, _coefficients, workspace);
        frame.SketchResiduals(points, _coefficients, _residuals, workspace);

        Squares = new double[points.Columns];
        for (int s = 0; s < Squares.Length; s++)
        {
            _residuals.ColumnRange(s, 1).Scale(scales[s]);
            double square = TensorPrimitives.SumOfSquares<double>(_residuals.Column(s));
            Squares[s] = frame.Rank == 0 || double.IsNaN(square) ? double.PositiveInfinity : square;
        }
    }

    /// <summary>An estimate of each point's squared, scaled residual; infinite for an empty frame.</summary>
    public double[] Squares { get; }

    /// <summary>
    /// Up to count points with large residuals that differ from each other, so that no two bring the same. It uses
    /// the residuals up, so it can be called once.
    /// </summary>
    public List<int> ChooseWorst(int count, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var chosen = new List<int>();
        var left = (double[])Squares.Clone();
        if (_frame.Rank == 0)
            PutOffPointsWithoutLoad(left);
        while (chosen.Count < count && TensorPrimitives.IndexOfMax<double>(left) is var worst && left[worst] >= 0)
        {
            chosen.Add(worst);
            var direction = _residuals.Column(worst);
            double square = TensorPrimitives.SumOfSquares<double>(direction);
            for (int s = 0; s < left.Length; s++)
            {
                if (_points.Column(s).SequenceEqual(_points.Column(worst)))
                {
                    left[s] = -1;
                }
                else if (left[s] > 0 && square > 0 && double.IsFinite(left[s] + square))
                {
                    var residual = _residuals.Column(s);
                    double overlap = TensorPrimitives.Dot<double>(direction, residual) / square;
                    TensorPrimitives.MultiplyAddEstimate(direction, -overlap, residual, residual);
                    left[s] = TensorPrimitives.SumOfSquares<double>(residual);
                }
            }
        }

        return chosen;
    }

    /// <summary>
    /// Solves at the chosen points, from their Galerkin solutions, and extends the frame by what that brought.
    /// </summary>
    public SampleResult[] Enrich(
        List<int> chosen, ISampleSolver solver, double tolerance, Workspace workspace, CancellationToken cancellation)
    {
        using var scope = workspace.Enter();
        Matrix points = workspace.Take(_points.Rows, chosen.Count);
        Matrix coefficients = workspace.Take(_coefficients.Rows, chosen.Count);
        for (int j = 0; j < chosen.Count; j++)
        {
            _points.Column(chosen[j]).CopyTo(points.Column(j));
            _coefficients.Column(chosen[j]).CopyTo(coefficients.Column(j));
        }

        Matrix solutions = _frame.Room(chosen.Count), basis = _frame.Basis.ColumnRange(0, coefficients.Rows);
        TallMatrices.Multiply(basis, coefficients, Op.Plain, solutions, workspace);
        var results = solver.Solve(points, solutions, tolerance, workspace, cancellation);

        // Only the corrections are new. Without the guesses they need far fewer digits to be told from the frame.
        if (!basis.IsEmpty)
            TallMatrices.Multiply(basis, coefficients, Op.Plain, solutions, workspace, -1, 1);
        for (int j = 0; j < results.Length; j++)
        {
            var (status, residual, iterations) = results[j];
            if (iterations == 0 || status == SampleStatus.NotDefinite || !(residual < 1))
                solutions.Column(j).Clear();
        }

        _frame.Extend(chosen.Count, workspace);
        return results;
    }

    /// <summary>An empty frame serves no point, but those without a load would bring it nothing.</summary>
    private void PutOffPointsWithoutLoad(double[] squares)
    {
        double negligible = NegligibleLoadSquare * _residuals.SumOfSquares() / squares.Length;
        for (int s = 0; s < squares.Length; s++)
        {
            if (TensorPrimitives.SumOfSquares<double>(_residuals.Column(s)) <= negligible)
                squares[s] = 0;
        }
    }
}
