using System.Runtime.CompilerServices;
using ParamMg.Dense;
using ParamMg.Multigrid;
using ParamMg.Multigrid.Blocks;
using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Solvers;
using ParamMg.Sparse;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Multigrid.Blocks;

/// <summary>Bands, coarsened lane by lane, must be the same matrices as stencils, coarsened term by term.</summary>
public class BandLevelTests
{
    [Theory]
    [InlineData(new[] { 230 }, false)]
    [InlineData(new[] { 45, 22 }, false)]
    [InlineData(new[] { 44, 23 }, true)]
    [InlineData(new[] { 70, 130 }, true)]
    [InlineData(new[] { 1, 120 }, false)]
    [InlineData(new[] { 2, 150 }, true)]
    [InlineData(new[] { 21, 1, 12 }, false)]
    [InlineData(new[] { 19, 12, 13 }, true)]
    public void EveryOperationOnEveryLevelAgrees(int[] points, bool insulated)
    {
        var random = new Random(1);
        var grid = new Grid(points, [.. points.Select(_ => (0.0, 1.0))]);
        if (insulated)
        {
            grid = grid.WithBoundary(GridSide.Left, BoundaryCondition.Flux(0))
                .WithBoundary(GridSide.Top, BoundaryCondition.Film(3, 0));
        }

        var field = Shape.Nodal([.. Enumerable.Range(0, grid.NodeCount).Select(_ => random.NextDouble())]);
        var builder = Problem.OnGrid(grid).AddParameter(Parameter.Uniform("p", 0, 9, 2), field);

        // Terms that reach few nodes are skipped elsewhere.
        var corner = Shape.Box([.. points.Select(_ => (0.0, 0.2))]);
        for (int k = 0; insulated && k < 3; k++)
            builder.AddParameter(Parameter.Uniform($"q{k}", 0, 9, 2), corner);
        var system = builder.Build().System;
        var levels = Assert.IsType<BandLevels>(BlockLevels.Of(system, Coarsening.Geometric, 1));
        var (workspace, block) = (TestBackends.For(threads: 2), levels.NewMatrices());
        DoubleLanes[] factors = [.. system.Coefficients.Select((_, t) => DoubleLanes.Broadcast(1 + t).With(1, 7))];
        block.Assemble(Matrix.Zeros(system.Parameters.Count, 2), factors, workspace);
        var cycle = block.NewCycle<DoubleLanes>();
        cycle.Assemble(new LaneCholesky(levels.Partitions[^1].Size), workspace);

        var hierarchy = Hierarchy.Build(system, Coarsening.Geometric);
        Assert.Equal(hierarchy.Transfers.Count, cycle.Levels.Length);
        foreach (var (level, bands) in cycle.Levels.Index())
        {
            var stencils = new StencilMatrix<DoubleLanes>(new LaneLayout(hierarchy.Matrices[level]));
            stencils.Assemble(factors, workspace);
            Compare<SweepFromZero>(stencils, bands);
            Compare<ForwardSweep>(stencils, bands);
            Compare<BackwardSweep>(stencils, bands);
            Compare<DefectAfterSweep>(stencils, bands);
            Compare<Defect>(stencils, bands);
            Compare<NegatedProduct>(stencils, bands);
        }
    }

    [Theory]
    [InlineData(399, 9, 1.2e-5)]
    [InlineData(399, 9, 1e-9)]
    [InlineData(3000, 5, 1.2e-5)]
    public void ProductsInSinglePrecisionLeaveTheResidualTrue(int length, int width, double reduction)
    {
        var random = new Random(2);
        var grid = new Grid([length, width], [(0, length), (0, width)])
            .WithBoundary(GridSide.Bottom, BoundaryCondition.Flux(0))
            .WithBoundary(GridSide.Top, BoundaryCondition.Flux(0));
        var field = Shape.Nodal([.. Enumerable.Range(0, grid.NodeCount).Select(_ => random.NextDouble())]);
        var system = Problem.OnGrid(grid).AddParameter(Parameter.Uniform("p", 0, 9, 2), field).Build().System;
        double[] load = new double[system.Size], product = new double[system.Size];
        system.LoadAt([3], load);
        var solution = new Matrix([.. load], system.Size, 1);
        using var solver = new SampleSolver(system, Coarsening.Geometric);
        solver.Correct(new Matrix([3], 1, 1), solution, [reduction], TestBackends.For(), default);

        system.Matrix.Combine([1, 3]).Multiply(solution.Span, product);
        Assert.InRange(ReferenceProblem.RelativeError(load, product), 0, 1.5 * reduction);
    }

    [Theory]
    [InlineData(Coarsening.Geometric)]
    [InlineData(Coarsening.Aggregation)]
    public void TheCycleIsSymmetricOnALevelOfSeveralParts(Coarsening coarsening)
    {
        var (system, random) = (TestProblems.RandomField(2, 100).Problem.System, new Random(3));
        double[] noise = [.. Enumerable.Range(0, 2 * system.Size).Select(_ => random.NextDouble() - 0.5)];
        Matrix loads = new(noise, system.Size, 2), cycled = loads.Clone(), products = Matrix.Allocate(2, 2);
        var workspace = TestBackends.For(threads: 2);
        using var solver = new SampleSolver(system, coarsening);
        solver.Cycle(new Matrix([0.5, -1, 0.5, -1], 2, 2), cycled, workspace);

        workspace.Algebra.Multiply(loads, Op.Transposed, cycled, Op.Plain, products);
        Assert.InRange(Math.Abs(products[0, 1] - products[1, 0]), 0, 1e-6 * products[0, 0]);
    }

    [Fact]
    public void ASmoothFieldOnALargeGridTakesFiveSteps()
    {
        var reference = TestProblems.RandomField(4, 100);
        var answers = Batches.Solve(
            reference.Problem, Batches.PointsInBox(reference.Problem, 3), new BatchOptions { Tolerance = 1e-8 });

        Assert.All(answers, answer => Assert.InRange(reference.Residual(answer.Point, answer.Field), 0, 1e-8));
        Assert.All(answers, answer => Assert.InRange(answer.Iterations, 1, 5));
    }

    /// <summary>The film's load hides the rest from the residual, and the first steps overshoot.</summary>
    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e-7)]
    public void RoundingInSinglePrecisionDoesNotPassForConvergence(double error)
    {
        var random = new Random(4);
        var grid = new Grid([150, 60], [(0, 0.3), (0, 0.02)])
            .WithBoundary(GridSide.Left, BoundaryCondition.Value(300))
            .WithBoundary(GridSide.Right, BoundaryCondition.Film(1e7, 293))
            .WithBoundary(GridSide.Bottom, BoundaryCondition.Flux(5))
            .WithBoundary(GridSide.Top, BoundaryCondition.Film(1, 280));
        var builder = Problem.OnGrid(grid, Shape.Constant(0.05), Shape.Constant(1e3));
        for (int k = 0; k < 9; k++)
        {
            double[] rough = [.. new double[grid.NodeCount].Select(_ => Math.Pow(random.NextDouble(), 12))];
            builder.AddParameter(Parameter.Uniform($"k{k}", 0, 3, 2), Shape.Nodal(rough));
        }

        var problem = builder.Build();
        double[][] points = Batches.PointsInBox(problem, 24);
        var exact = Batches.Solve(problem, points, new() { LinearSolver = LinearSolver.Direct, Error = 1e-10 });
        var found = Batches.Solve(problem, points, new() { Coarsening = Coarsening.Geometric, Error = error });

        Assert.All(exact.Zip(found), pair =>
            Assert.InRange(ReferenceProblem.RelativeError(pair.First.Field, pair.Second.Field), 0, error));
    }

    [Fact]
    public void LargeLaneVectorsStartOnACacheLine()
    {
        for (int length = 1000; length < 1008; length++)
        {
            ref var first = ref new LaneVector<DoubleLanes>(length).Span[0];
            Assert.Equal(0, Unsafe.ByteOffset(ref Unsafe.NullRef<DoubleLanes>(), ref first) % 64);
            _ = GC.AllocateArray<byte>(length, pinned: true);
        }
    }

    private static void Compare<TOperation>(LaneMatrix<DoubleLanes> expected, LaneMatrix<DoubleLanes> found)
        where TOperation : struct, IRowOperation
    {
        static IEnumerable<double> Apply(LaneMatrix<DoubleLanes> a)
        {
            DoubleLanes[] x = [.. Enumerable.Range(0, a.Size).Select(i => DoubleLanes.Broadcast(Math.Sin(i * i)))];
            DoubleLanes[] f = [.. Enumerable.Reverse(x)], result = TOperation.IsSweep ? x : f;
            a.Run<TOperation, DoubleLanes>(new RowRange(0, a.Size), f, x, result);
            return result.SelectMany(entry => new[] { entry[0], entry[1] });
        }

        Assert.InRange(ReferenceProblem.RelativeError([.. Apply(expected)], Apply(found)), 0, 1e-12);
    }
}
