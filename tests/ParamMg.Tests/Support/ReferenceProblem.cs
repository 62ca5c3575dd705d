using MathNet.Numerics.LinearAlgebra;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Tests.Support;

/// <summary>
/// A problem beside its own terms, which the test assembled and the library never touched. They give direct solutions
/// and true residuals to judge a solver by.
/// </summary>
/// <param name="Problem">What the library is given.</param>
/// <param name="Matrices">A₀ … A_d, with null for zero.</param>
/// <param name="Loads">f₀ … f_d, with null for zero.</param>
public sealed record ReferenceProblem(Problem Problem, SparseMatrix[] Matrices, double[][] Loads)
{
    /// <summary>The problem that a user gets from these terms. Missing loads are zero.</summary>
    public static ReferenceProblem FromTerms(Parameter[] parameters, SparseMatrix[] matrices, params double[][] loads)
    {
        Array.Resize(ref loads, matrices.Length);
        var builder = Problem.FromMatrices(matrices[0], loads[0]);
        for (int k = 0; k < parameters.Length; k++)
            builder.AddParameter(parameters[k], matrices[k + 1], loads[k + 1]);
        return new ReferenceProblem(builder.Build(), matrices, loads);
    }

    /// <summary>Every point of a parameter grid, with the first parameter fastest.</summary>
    public static IEnumerable<double[]> AllPoints(IReadOnlyList<Parameter> parameters) => parameters.Aggregate(
        (IEnumerable<double[]>)[[]],
        (points, parameter) =>
            parameter.Values.SelectMany(value => points.Select(double[] (point) => [.. point, value])));

    public IEnumerable<double[]> AllPoints() => AllPoints(Problem.Parameters);

    /// <summary>Seeded points of the parameter grid.</summary>
    public double[][] RandomPoints(int count, int seed = 1)
    {
        var random = new Random(seed);
        double[] Draw(int _) => [.. Problem.Parameters.Select(p => p.Values[random.Next(p.Values.Count)])];
        return [.. Enumerable.Range(0, count).Select(Draw)];
    }

    /// <summary>Dense LU with scaled rows, which needs no symmetry. It suits a few hundred unknowns.</summary>
    public double[] Solve(params double[] point)
    {
        var matrix = CreateMatrix.Dense<double>(Problem.Unknowns, Problem.Unknowns);
        foreach (var (row, column, value) in Entries(point))
            matrix[row, column] += value;
        var scales = matrix.RowAbsoluteSums();
        matrix.MapIndexedInplace((row, _, value) => value / scales[row]);
        return [.. matrix.LU().Solve(Load(point).PointwiseDivide(scales))];
    }

    /// <summary>‖f(p) − A(p)u‖ / ‖f(p)‖ at one point.</summary>
    public double Residual(double[] point, double[] field) => Residual(_ => field, [point]);

    /// <summary>√(Σ‖f(p) − A(p)u(p)‖² / Σ‖f(p)‖²) over the points, or over the whole grid.</summary>
    public double Residual(Func<double[], double[]> fieldAt, IEnumerable<double[]> points = null)
    {
        double defects = 0, loads = 0;
        foreach (double[] point in points ?? AllPoints())
        {
            var (defect, field) = (Load(point), fieldAt(point));
            loads += defect * defect;
            foreach (var (row, column, value) in Entries(point))
                defect[row] -= value * field[column];
            defects += defect * defect;
        }

        return Math.Sqrt(defects / loads);
    }

    /// <summary>The largest ‖u(p) − direct solution‖ / ‖direct solution‖ over the points, or the whole grid.</summary>
    public double Error(Func<double[], double[]> fieldAt, IEnumerable<double[]> points = null) =>
        (points ?? AllPoints()).Select(point => RelativeError(Solve(point), fieldAt(point))).Aggregate(Math.Max);

    /// <summary>‖found − wanted‖ / ‖wanted‖, or ‖found‖ if zero is wanted.</summary>
    public static double RelativeError(IEnumerable<double> wanted, IEnumerable<double> found)
    {
        var exact = CreateVector.DenseOfEnumerable(wanted);
        double error = (CreateVector.DenseOfEnumerable(found) - exact).L2Norm(), norm = exact.L2Norm();
        return norm == 0 ? error : error / norm;
    }

    private Vector<double> Load(double[] point)
    {
        var load = CreateVector.Dense<double>(Problem.Unknowns);
        for (int term = 0; term < Loads.Length; term++)
        {
            if (Loads[term] is not null)
                load += (term == 0 ? 1 : point[term - 1]) * CreateVector.Dense(Loads[term]);
        }

        return load;
    }

    private IEnumerable<(int Row, int Column, double Value)> Entries(double[] point)
    {
        for (int term = 0; term < Matrices.Length; term++)
        {
            var (matrix, factor) = (Matrices[term], term == 0 ? 1 : point[term - 1]);
            for (int row = 0; row < matrix?.Rows; row++)
            {
                for (int at = matrix.RowStarts[row]; at < matrix.RowStarts[row + 1]; at++)
                    yield return (row, matrix.ColumnIndices[at], factor * matrix.Values[at]);
            }
        }
    }
}
