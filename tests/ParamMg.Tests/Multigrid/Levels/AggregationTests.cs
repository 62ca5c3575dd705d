using ParamMg.Dense;
using ParamMg.Multigrid;
using ParamMg.Multigrid.Blocks;
using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Sparse;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Multigrid.Levels;

public class AggregationTests
{
    private static readonly Cantilever Solid = new([18, 6, 6], [3, 1, 1], components: 3);
    private static readonly SparseMatrix[] Thirds = [Solid.Third(0), Solid.Third(1), Solid.Third(2)];
    private static readonly int PlainSteps = Steps(Builder().WithMesh(Solid.Mesh));

    [Fact]
    public void ThreadsChangeNoDigitOfTheLevels()
    {
        var body = new Cantilever([21, 7, 7], [3, 1, 1], components: 3);
        Hierarchy On(int threads) =>
            Hierarchy.Build(body.Builder().WithMesh(body.Mesh).Build().System, Coarsening.Automatic, threads: threads);

        Assert.All(On(1).Matrices.Zip(On(3).Matrices).Skip(1), level =>
        {
            Assert.Equal(level.First.StencilOfRow, level.Second.StencilOfRow);
            Assert.Equal(level.First.Stencils.Values, level.Second.Stencils.Values);
        });
    }

    [Fact]
    public void WithItsRotationsASolidTakesAboutTheStepsOfDiffusion()
    {
        Assert.InRange(PlainSteps, 1, Steps(new Cantilever([18, 6, 6], [3, 1, 1], components: 1).Builder()) + 4);
        Assert.InRange(Steps(Builder()), 2 * PlainSteps, 60);
    }

    [Fact]
    public void AFinerSolidTakesHardlyMoreSteps()
    {
        var finer = new Cantilever([30, 10, 10], [3, 1, 1], components: 3);
        Assert.InRange(Steps(finer.Builder().WithMesh(finer.Mesh)), 1, PlainSteps + 1);
    }

    [Fact]
    public void ThinLayersOfBilinearElementsAreMergedAcrossTheirThickness()
    {
        // Elements are 30 times as long as they are thick. The layers are held at their left ends only.
        const int Side = 40;
        static double Line(int i, int j, double inner, double outer) =>
            i != j ? outer : i % Side == Side - 1 ? inner / 2 : inner;
        var entries = (
            from row in Enumerable.Range(0, Side * Side)
            from step in Enumerable.Range(0, 9)
            let x = (row % Side) + (step % 3) - 1
            let y = (row / Side) + (step / 3) - 1
            where x is >= 0 and < Side && y is >= 0 and < Side
            let half = y == 0 && row < Side ? 0.5 : 1
            select (row, (y * Side) + x, half * ((Line(row % Side, x, 2, -1) * Line(row / Side, y, 4, 1))
                + (900 * Line(row % Side, x, 4, 1) * Line(row / Side, y, 2, -1))))).ToArray();
        var builder = Problem.FromMatrices(null, [.. Enumerable.Repeat(1.0, Side * Side)]);
        for (int k = 0; k < 3; k++)
            builder.AddParameter(Parameter.Uniform($"p{k}", 0.5, 2, 2), TestProblems.Sparse(Side * Side, entries));
        Assert.InRange(Steps(builder), 1, 15);
    }

    [Fact]
    public void ScalingTheUnknownsOfDiffusionChangesNoStepCount()
    {
        var heat = new Cantilever([24, 12, 12], [2, 1, 1], components: 1);
        var random = new Random(1);
        Func<int, double>[] kinds =
            [_ => Math.Pow(10, (8 * random.NextDouble()) - 4), i => i < 2000 ? 1 : 1e5, i => Math.Exp(i / 300.0)];
        int plain = Steps(heat.Builder());
        foreach (var kind in kinds)
        {
            double[] scales = [.. Enumerable.Range(0, heat.Unknowns).Select(kind)];
            Assert.InRange(Steps(heat.Builder(a => Scaled(a, scales), scales)), 1, plain + 2);
        }
    }

    [Fact]
    public void AScaledSolidNeedsFewMoreStepsAndWithItsOwnVectorsNone()
    {
        var random = new Random(2);
        double[] scales = [.. Solid.Load.Select(_ => Math.Pow(10, (6 * random.NextDouble()) - 3))];
        MatrixProblemBuilder Start() => Builder(a => Scaled(a, scales), [.. Solid.Load.Zip(scales, (f, s) => f * s)]);
        var own = Start();
        foreach (double[] mode in RigidModes())
            own.AddNearNullVector([.. mode.Zip(scales, (motion, scale) => motion / scale)]);

        Assert.InRange(Steps(Start().WithMesh(Solid.Mesh)), 1, PlainSteps * 5 / 4);
        Assert.InRange(Steps(own), 1, PlainSteps + 1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e9)]
    public void RollersOnOneComponentCostNoSteps(double penalty)
    {
        // The nodes of the side y = 0 slide in it: by unit rows, or by a penalty that stays in the system.
        var mesh = Solid.Mesh;
        bool Held(int row) => row % 3 == 1 && mesh.Coordinates[row] == 0;
        var rollers = TestProblems.Sparse(
            Solid.Unknowns, Enumerable.Range(0, Solid.Unknowns).Where(Held).Select(i => (i, i, Math.Max(penalty, 1))));
        var builder = Builder(a => penalty > 0 ? a : Scaled(a, [.. Solid.Load.Select((_, i) => Held(i) ? 0.0 : 1)]),
            constant: rollers);

        Assert.InRange(Steps(builder.WithMesh(mesh)), 1, PlainSteps + 1);
    }

    [Fact]
    public void EachTermOfASolidIsCoarsenedByTheTransfer()
    {
        var hierarchy = Hierarchy.Build(Builder().WithMesh(Solid.Mesh).Build().System, Coarsening.Automatic, 2);
        var (workspace, random) = (TestBackends.For(), new Random(3));
        Assert.Equal(6, hierarchy.Matrices[^1].Size);
        foreach (var (level, transfer) in hierarchy.Transfers.Index())
        {
            Matrix x = Matrix.Zeros(transfer.CoarseSize, 1), found = x.Clone(), wanted = x.Clone();
            Matrix fine = Matrix.Zeros(transfer.FineSize, 1), product = fine.Clone();
            foreach (ref double entry in x.Span)
                entry = random.NextDouble() - 0.5;
            transfer.Prolong(x, fine, workspace);
            for (int term = 1; term <= 3; term++)
            {
                hierarchy.Matrices[level].Apply(term, fine, product, workspace);
                transfer.Restrict(product, wanted, workspace);
                hierarchy.Matrices[level + 1].Apply(term, x, found, workspace);
                Assert.InRange(ReferenceProblem.RelativeError(wanted.Span.ToArray(), found.Span.ToArray()), 0, 1e-10);
            }
        }
    }

    [Fact]
    public void MeshesAndVectorsThatDoNotFitAreRefused()
    {
        static void Refused(string words, Action action) =>
            Assert.Contains(words, Assert.Throws<InputException>(action).Message, StringComparison.Ordinal);
        Refused("does not divide", () => Builder().WithMesh(new Mesh(1, new double[5])));
        Refused("not 4", () => _ = new Mesh(4, new double[8]));
        Refused("finite", () => _ = new Mesh(1, [0, double.NaN]));
        Refused("names node 2", () => _ = new Mesh(1, [0, 1], 2, [1, 2]));
        Refused("sizes disagree", () => Builder().AddNearNullVector([1, 1]));
        Refused("is zero", () => Builder().AddNearNullVector(new double[Solid.Unknowns]));
    }

    private static MatrixProblemBuilder Builder(
        Func<SparseMatrix, SparseMatrix>? change = null, double[]? load = null, SparseMatrix? constant = null) =>
        Thirds.Index().Aggregate(Problem.FromMatrices(constant, load ?? Solid.Load), (builder, third) =>
            builder.AddParameter(
                Parameter.Uniform($"p{third.Index}", 0.5, 2, 3), change?.Invoke(third.Item) ?? third.Item));

    private static IEnumerable<double[]> RigidModes()
    {
        double[] places = Solid.Mesh.Coordinates.ToArray();
        double[] Mode(Func<int, int, double> motion) => [.. places.Select((_, i) => motion(i - (i % 3), i % 3))];
        return Enumerable.Range(0, 6).Select(k => Mode((node, axis) => k < 3 ? (axis == k ? 1 : 0)
            : axis == k - 3 ? -places[node + ((k + 1) % 3)] : axis == (k + 1) % 3 ? places[node + k - 3] : 0));
    }

    private static SparseMatrix Scaled(SparseMatrix a, double[] scales)
    {
        double[] values = a.Values.ToArray();
        for (int row = 0; row < a.Rows; row++)
        {
            for (int entry = a.RowStarts[row]; entry < a.RowStarts[row + 1]; entry++)
                values[entry] *= scales[row] * scales[a.ColumnIndices[entry]];
        }

        return SparseMatrix.FromCsr(a.Rows, a.Columns, a.RowStarts, a.ColumnIndices, values);
    }

    /// <summary>The CG steps for six digits, which the residual of the assembled matrix confirms.</summary>
    private static int Steps(MatrixProblemBuilder builder)
    {
        var system = builder.Build().System;
        double[] point = [2, 0.5, 1], load = new double[system.Size], product = new double[system.Size];
        system.LoadAt(point, load);
        var field = new Matrix([.. load], system.Size, 1);
        using var solver = new SampleSolver(system, Coarsening.Automatic);
        var result = solver.Correct(new Matrix(point, 3, 1), field, [1e-6], TestBackends.For(), default)[0];
        system.Matrix.Combine([1, .. point]).Multiply(field.Span, product);
        Assert.InRange(ReferenceProblem.RelativeError(load, product), 0, 2e-6);
        return result.Iterations;
    }
}
