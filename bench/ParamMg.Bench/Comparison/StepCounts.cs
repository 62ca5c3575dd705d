using ParamMg.Dense;
using ParamMg.Multigrid;
using ParamMg.Multigrid.Blocks;
using ParamMg.Samples;
using ParamMg.Tests.Support;

namespace ParamMg.Bench.Comparison;

/// <summary>The CG steps of aggregation on ever finer tetrahedra, for diffusion and for elasticity.</summary>
internal static class StepCounts
{
    private const double Reduction = 1e-6;

    /// <summary>The large meshes, up to half a million unknowns, need a few minutes and 8 GB.</summary>
    public static void Print(bool large)
    {
        Table.Start(
            $"CG steps for {Reduction:0e0}, the most of a block", "Bricks", "Nodes", "Diffusion",
            "Unknowns of the solid", "With coordinates", "Without");
        foreach (int side in large ? [6, 12, 18, 27, 38] : (int[])[6, 12, 18])
        {
            Cantilever Box(int components) => new([3 * side, side, side], [3, 1, 1], components);
            var solid = Box(3);
            var builder = solid.Builder();
            string without = Steps(builder.Build()), with = Steps(builder.WithMesh(solid.Mesh).Build());
            Table.Row(
                $"{3 * side} × {side} × {side}", $"{solid.Nodes:#,0}", Steps(Box(1).Builder().Build()),
                $"{solid.Unknowns:#,0}", with, without);
        }
    }

    private static string Steps(Problems.Problem problem)
    {
        var (system, random) = (problem.System, new Random(1));
        var workspace = new Workspace(Backends.Get(Backend.Automatic));
        using var solver = new SampleSolver(system, Coarsening.Aggregation);
        var points = Matrix.Allocate(3, SampleSolver.Width);
        var fields = Matrix.Allocate(system.Size, SampleSolver.Width);
        for (int j = 0; j < points.Columns; j++)
            system.Space.Draw(random, points.Column(j));
        system.Loads(points, fields, workspace);
        double[] reductions = [.. Enumerable.Repeat(Reduction, SampleSolver.Width)];
        var results = solver.Correct(points, fields, reductions, workspace, default);
        return Array.TrueForAll(results, static result => result.Status == SampleStatus.Converged)
            ? $"{results.Max(static result => result.Iterations)}"
            : "failed";
    }
}
