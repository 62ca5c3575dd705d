using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solvers.Frames;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// Finds the functions of one parameter that the solution needs, from the SVD of a few fibres: solutions at all its
/// values, with the later parameters fixed.
/// </summary>
/// <param name="reduced">The problem in this parameter and the later ones.</param>
/// <param name="systems">The same, with this parameter at its mean.</param>
/// <param name="term">The parameter's term.</param>
/// <param name="parameter">The parameter.</param>
/// <param name="mean">The mean of its values.</param>
/// <param name="middle">The value at which each fibre's matrix is factored.</param>
internal sealed class LeafSearch(
    ReducedSystem reduced, GalerkinSystems systems, int term, Parameter parameter, double mean, double middle)
{
    // A fibre is solved and compressed to this share of the leaf's own error.
    private const double FibreShare = 0.1;

    /// <summary>
    /// The fewest functions that leave a mean square error within the budget, in the norm whose Cholesky factor is
    /// given. Accuracy is the same budget relative to the load.
    /// </summary>
    public (Leaf Leaf, double Error, bool Capped) Find(
        GridSample sample, Matrix normFactor, double budget, double accuracy, int maxRank, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var fibres = new Matrix[sample.Count];
        var assembled = systems.Assemble(sample.Points, workspace);
        workspace.For(fibres.Length, sample, (sample, s, own) =>
        {
            var fibre = Solve(sample.Points.Column(s), assembled.Column(s), normFactor, FibreShare * accuracy, own);
            fibre.Scale(sample.Scales[s] / Math.Sqrt((double)sample.Count * parameter.Count));
            fibres[s] = Compress(fibre, FibreShare * FibreShare * budget / sample.Count, own);
        });

        // A last column of zeros keeps the matrix from being empty.
        var all = workspace.TakeZeros(parameter.Count, fibres.Sum(static fibre => fibre.Columns) + 1);
        for (int s = 0, at = 0; s < fibres.Length; at += fibres[s++].Columns)
            fibres[s].CopyTo(all.ColumnRange(at, fibres[s].Columns));
        all = Compress(all, FibreShare * FibreShare * budget, workspace);

        int size = Math.Min(all.Rows, all.Columns), rank = size;
        var (functions, values) = (workspace.Take(all.Rows, size), new double[size]);
        workspace.Algebra.Svd(all, functions, values, workspace.Take(size, all.Columns), workspace);
        double error = 0;
        while (rank > maxRank || (rank > 1 && error + (values[rank - 1] * values[rank - 1]) <= budget))
            error += values[--rank] * values[rank];
        var leaf = new Leaf(term, parameter, mean, functions.ColumnRange(0, rank), reduced.LoadTerms, workspace);
        return (leaf, error, error > budget);
    }

    /// <summary>
    /// A matrix with at least one column and nearly the same product with its transpose, by Gram–Schmidt with
    /// pivoting. A fibre has a small numerical rank, so this is much cheaper than its SVD. It destroys its input.
    /// </summary>
    private static Matrix Compress(Matrix columns, double budget, Workspace workspace)
    {
        using var scope = workspace.Enter();
        int most = Math.Min(columns.Rows, columns.Columns), rank = 0;
        Matrix basis = workspace.TakeZeros(columns.Rows, most);
        Matrix coefficients = workspace.TakeZeros(columns.Columns, most);
        var squares = workspace.TakeSpan<double>(columns.Columns);
        for (; rank < most; rank++)
        {
            for (int j = 0; j < squares.Length; j++)
                squares[j] = TensorPrimitives.SumOfSquares<double>(columns.Column(j));
            if (TensorPrimitives.Sum<double>(squares) <= budget)
                break;

            int pivot = TensorPrimitives.IndexOfMax<double>(squares);
            Matrix direction = basis.ColumnRange(rank, 1), overlap = coefficients.ColumnRange(rank, 1);
            TensorPrimitives.Divide(columns.Column(pivot), Math.Sqrt(squares[pivot]), direction.Span);
            workspace.Algebra.Multiply(columns, Op.Transposed, direction, Op.Plain, overlap);
            workspace.Algebra.Multiply(direction, Op.Plain, overlap, Op.Transposed, columns, -1, 1);
        }

        rank = Math.Max(rank, 1);
        Matrix triangle = workspace.Take(rank, rank), compressed = Matrix.Allocate(columns.Rows, rank);
        workspace.Algebra.Qr(coefficients.ColumnRange(0, rank), triangle, formQ: false, workspace);
        workspace.Algebra.Multiply(basis.ColumnRange(0, rank), Op.Plain, triangle, Op.Transposed, compressed);
        return compressed;
    }

    /// <summary>One fibre, with a row for each value, in coordinates where length is the given norm.</summary>
    private Matrix Solve(
        ReadOnlySpan<double> point, ReadOnlySpan<double> triangle, Matrix normFactor, double accuracy,
        Workspace workspace)
    {
        var values = parameter.ValueSpan;
        var factor = workspace.Take(systems.Rank, systems.Rank);
        if (!GalerkinSystems.TryFactor(triangle, middle - mean, reduced.Operator(term), factor, workspace))
            return workspace.TakeZeros(values.Length, 1);

        // The load is a polynomial in this parameter: one column for each power.
        var loads = workspace.Take(systems.Rank, 1 + reduced.LoadTerms.Max(load => GridMoments.Power(load, term)));
        for (int power = 0; power < loads.Columns; power++)
        {
            double[] weights = [.. reduced.LoadTerms.Select(load => GridMoments.Power(load, term) == power ? 1.0 : 0)];
            systems.Load(point, weights, loads.Column(power));
        }

        var fibre = new Fibre(
            factor, reduced.Operator(term), loads, (values[0] - middle, values[^1] - middle), accuracy, workspace);
        int steps = fibre.Poles.Length;
        if (steps == 0)
            return workspace.TakeZeros(values.Length, 1);

        var functions = workspace.Take(values.Length, steps);
        for (int j = 0; j < steps; j++)
        {
            for (int i = 0; i < values.Length; i++)
            {
                double amplitude = 0;
                for (int power = loads.Columns - 1; power >= 0; power--)
                    amplitude = (amplitude * values[i]) + fibre.Amplitudes[j, power];
                functions[i, j] = amplitude / Math.Max(1 + ((values[i] - middle) * fibre.Poles[j]), 1e-15);
            }
        }

        Matrix measured = workspace.Take(systems.Rank, steps), lengths = workspace.Take(steps, steps);
        Matrix result = workspace.Take(values.Length, steps);
        workspace.Algebra.Multiply(normFactor, Op.Transposed, fibre.Vectors, Op.Plain, measured);
        workspace.Algebra.Qr(measured, lengths, formQ: false, workspace);
        workspace.Algebra.Multiply(functions, Op.Plain, lengths, Op.Transposed, result);
        return result;
    }
}
