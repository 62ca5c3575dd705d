using ParamMg.Problems;
using ParamMg.Solvers;

namespace ParamMg.Tests.Support;

/// <summary>A copy of what a batch handed over for one point.</summary>
public sealed record Answer(
    long Index, double[] Point, double[] Field, BatchStatus Status, double Residual, int Iterations, string Error);

public static class Batches
{
    public static List<Answer> Solve(Problem problem, IEnumerable<double[]> points, BatchOptions options)
    {
        var answers = new List<Answer>();
        new BatchSolver(problem, options).Solve(points, result => answers.Add(new Answer(
            result.Index, result.Point.ToArray(), result.Field.ToArray(), result.Status, result.Residual,
            result.Iterations, result.Error)));
        return answers;
    }

    /// <summary>Seeded points of the parameter box, which lie between the grid's values.</summary>
    public static double[][] PointsInBox(Problem problem, int count)
    {
        var random = new Random(5);
        return [.. Enumerable.Range(0, count).Select(_ =>
            problem.Parameters.Select(p => p.Minimum + (random.NextDouble() * (p.Maximum - p.Minimum))).ToArray())];
    }
}
