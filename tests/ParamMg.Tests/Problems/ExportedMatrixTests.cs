using ParamMg.Problems;
using ParamMg.Solvers;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Problems.Bar;

namespace ParamMg.Tests.Problems;

/// <summary>
/// Matrices as finite-element codes export them, through every solver, against a dense solve of the export.
/// </summary>
public class ExportedMatrixTests
{
    private static readonly Parameter P = Parameter.Uniform("p", 0, 2, 5);

    [Fact]
    public void UnitRowsWithZeroValuesAreEliminated() =>
        Solves(new Bar().Fix(0, 0, 1).Fix(Last, 0, 1).Build(), "eliminated 2 Dirichlet rows");

    [Theory]
    [InlineData(1)]
    [InlineData(-3)]
    [InlineData(1e-9)]
    [InlineData(1e9)]
    public void UnitRowsMayHaveAnyDiagonalAndValue(double diagonal) =>
        Solves(new Bar().Fix(0, 2, diagonal).Fix(Last, -1, diagonal).Build(), "eliminated 2 Dirichlet rows");

    [Theory]
    [InlineData(0)]
    [InlineData(0.7)]
    public void EachTermMayCarryItsOwnUnitRows(double value) =>
        Solves(new Bar().Fix(0, value, 1, 1, 1).Fix(Last, 0, 1, 3, 0.1).Build(), "eliminated 2 Dirichlet rows");

    [Fact]
    public void UnitRowsInEachTermHoldWhereTheirSumVanishes()
    {
        var exported = new Bar().Fix(0, 0, 1, 1, 2.5).Fix(Last, 0, 1e30, 0, 1e31).Build();
        Solves(new Bar().Fix(0, 0, 1).Fix(Last, 0, 1).Build() with { Problem = exported.Problem }, "eliminated");
    }

    [Fact]
    public void BoundaryValuesMayDependOnTheParameters()
    {
        var bar = new Bar().Fix(0, 1, 2).Fix(Last, 0, 1);
        (bar.Loads[1][0], bar.Loads[2][0], bar.Loads[2][Last], bar.Loads[1][5]) = (0.5, -3, 2, 1);
        Solves(bar.Build(), "eliminated 2 Dirichlet rows");
    }

    [Fact]
    public void UnitRowsWhoseColumnsAreClearedTooAreEliminated()
    {
        var bar = OnSprings().Fix(3, 1e12, 1).Map((_, row, column, entry) => column == 3 && row != 3 ? 0 : entry);
        Solves(bar.Build(), "eliminated 1 Dirichlet row.");
    }

    [Theory]
    [InlineData(1e300, "eliminated 2 penalty rows")]
    [InlineData(1e30, "eliminated 2 penalty rows")]
    [InlineData(1e16, "eliminated 2 penalty rows")]
    [InlineData(1e12, null)]
    [InlineData(1e6, null)]
    [InlineData(1e3, null)]
    public void PenaltiesOfAnyStrengthGiveTheExportsOwnSolution(double penalty, string? note) =>
        Solves(new Bar().Penalise(0, penalty, 1).Penalise(Last, penalty, 0).Build(), note);

    [Theory]
    [InlineData(1e30, 0)]
    [InlineData(1e30, 2)]
    [InlineData(1e9, 2)]
    public void EachTermMayCarryItsOwnPenalty(double penalty, double value)
    {
        var bar = new Bar();
        for (int term = 0; term < 3; term++)
            bar.Penalise(0, penalty, value, term).Penalise(1, penalty, 0, term);
        Solves(bar.Build(), penalty > 1e16 ? "2 penalty rows" : null);
    }

    [Theory]
    [InlineData(1e30)]
    [InlineData(1e8)]
    public void PenalisedValuesMayDependOnTheParameters(double penalty)
    {
        var bar = new Bar().Penalise(0, penalty, 1).Fix(Last, 2, 1);
        bar.Loads[2][0] = -4 * penalty;
        Solves(bar.Build(), penalty > 1e16 ? "1 penalty row" : "1 Dirichlet row.");
    }

    [Fact]
    public void RandomMixturesOfBoundaryRowsSolve() => RandomTensors.ForAll(15, random =>
    {
        double Power(int least, int most) => Math.Pow(10, least + ((most - least) * random.NextDouble()));
        var bar = OnSprings();
        foreach (int node in random.GetItems([0, 1, 2, 6, Last], 3).Distinct())
        {
            double value = random.Next(3) == 0 ? 0 : Power(-1, 1), penalty = Power(5, 30);
            _ = random.Next(4) switch
            {
                0 => bar.Fix(node, value, Power(-3, 3)),
                1 => bar.Fix(node, value, 1, Power(-1, 1), 1),
                2 => bar.Penalise(node, penalty, value),
                _ => bar.Penalise(node, penalty, value).Penalise(node, penalty, value, term: 1),
            };
        }

        var reference = bar.Scale(Power(-20, 20), Power(-20, 20)).Build();
        Solves(reference, reference.Problem.Constraints is null ? null : "Boundary conditions");
    });

    [Fact]
    public void ARowWhoseValueAParameterDividesStaysWithANote()
    {
        var unit = new Bar().Fix(0, 0, 1, 1);
        unit.Loads[0][0] = 1;
        Assert.All([unit, new Bar().Penalise(0, 1e30, 1).Penalise(0, 1e30, 0, term: 1)], bar =>
        {
            var reference = bar.Build();
            Assert.Contains("divided by their sum", reference.Problem.Notes[0]);
            var solution = Solver.Solve(reference.Problem);
            Assert.True(!solution.Report.Converged || reference.Error(point => solution.Evaluate(point)) < 1e-4);
        });
    }

    [Fact]
    public void AnUnknownInOtherUnitsIsNoPenalty()
    {
        static double Unit(int node) => node == 5 ? 1e20 : node == 8 ? 1e-20 : 1;
        var problem = OnSprings().Map((_, row, column, entry) => entry * Unit(row) * Unit(column)).Build().Problem;
        Assert.Null(problem.Constraints);
    }

    [Fact]
    public void AStiffInclusionIsNoPenalty()
    {
        var bar = OnSprings();
        bar.Parameters[0] = Parameter.Logarithmic("a", 1, 1e20, 5);
        Assert.Null(bar.Build().Problem.Constraints);
    }

    [Fact]
    public void ASpringThatIsStiffOnlyForSomeValuesIsNoPenalty()
    {
        var bar = OnSprings().Map((term, row, column, entry) => term == 1 ? (row + column == 0 ? 1e20 : 0) : entry);
        Assert.Null(bar.Build().Problem.Constraints);
    }

    [Theory]
    [InlineData(2e-16, null)]
    [InlineData(1e-12, "symmetric only to")]
    public void SymmetryToRoundingIsEnough(double noise, string? note)
    {
        var bar = OnSprings().Map((_, row, column, entry) => row > column ? entry * (1 + noise) : entry);
        bar.Matrices[1][9, 2] = 1e-17;
        Solves(bar.Build(), note);
    }

    [Fact]
    public void StoredZerosAndAnAllZeroTermChangeNothing()
    {
        var bar = new Bar().Fix(0, 1, 1).Map((term, _, _, entry) => term == 2 ? 0 : entry);
        var stored = bar.Matrices.Select(dense => TestProblems.Sparse(
            Nodes,
            Enumerable.Range(0, Nodes * Nodes).Select(i => (i / Nodes, i % Nodes, dense[i / Nodes, i % Nodes]))));
        Solves(ReferenceProblem.FromTerms(bar.Parameters, [.. stored], bar.Loads), "eliminated 1 Dirichlet row");
    }

    [Theory]
    [InlineData(1e20, 1)]
    [InlineData(1e-20, 1)]
    [InlineData(1e-20, 1e20)]
    [InlineData(1e20, 1e-20)]
    public void UnitsChangeOnlyTheScale(double matrices, double loads)
    {
        Solves(OnSprings().Scale(matrices, loads).Build(), null);
        Solves(
            new Bar().Penalise(0, 1e30, 1).Scale(matrices, loads).Fix(Last, loads / matrices, 1).Build(), "eliminated");
    }

    [Fact]
    public void AZeroLoadGivesAZeroField() => Solves(new Bar().Fix(0, 0, 1).Scale(1, 0).Build(), "eliminated");

    [Fact]
    public void AParameterMayHaveOneValue()
    {
        var bar = new Bar().Fix(0, 1, 1);
        (bar.Parameters[0], bar.Parameters[1]) = (Parameter.FromValues("a", [0]), Parameter.FromValues("b", [3]));
        Solves(bar.Build(), "eliminated");
    }

    [Theory]
    [InlineData(new[] { 2.0 }, new[] { 1.0 }, null)]
    [InlineData(new[] { 2.0 }, new[] { 0.0 }, null)]
    [InlineData(new[] { 1, 2, 3.0 }, new[] { 3, 1, 0.5 }, null)]
    [InlineData(new[] { 1, 2, 3.0 }, new[] { 0, 1, 0.0 }, null)]
    [InlineData(new[] { 1, 1e30, 3 }, new[] { 0, 0, 0.0 }, "eliminated 1 penalty row")]
    public void DiagonalMatricesAndSingleUnknownsSolve(double[] constant, double[] varying, string? note)
    {
        var matrices = new[] { constant, varying }
            .Select(d => TestProblems.Sparse(d.Length, d.Select((x, i) => (i, i, x))));
        Solves(ReferenceProblem.FromTerms([P], [.. matrices], constant, [.. constant.Select(_ => 1.0)]), note);
    }

    [Fact]
    public void EveryRowMayBeEliminated()
    {
        var element = TestProblems.Sparse(new double[,] { { 1, -1 }, { -1, 1 } });
        var penalised = TestProblems.Sparse(new double[,] { { 1e30, -1 }, { -1, 1e30 } });
        Solves(ReferenceProblem.FromTerms([P], [penalised, element], [1e30, 0], [0, 2e30]), "remaining 0 of 2");
    }

    [Fact]
    public void ASourceInAStronglyAbsorbingRegionIsNotRefused()
    {
        var bar = OnSprings().Scale(1, 0).Penalise(3, 1e7, 0, term: 1);
        (bar.Parameters[0], bar.Loads[0][3]) = (Parameter.Uniform("a", 1, 2, 3), 1);

        Solves(bar.Build(), null, tolerance: 1e-13);
    }

    [Fact]
    public void APenaltyThatAParameterSwitchesOffIsNotEliminated()
    {
        var constant = TestProblems.Sparse(new double[,] { { 1, 0 }, { 0, 1 } });
        var switched = TestProblems.Sparse(new double[,] { { 1e30, -1 }, { -1, 1 } });
        Assert.Null(ReferenceProblem.FromTerms([P], [constant, switched], [1, 1], [5e30, 0]).Problem.Constraints);
    }

    [Fact]
    public void ThereMayBeNoParameterOrNoConstantMatrix()
    {
        var rows = TestProblems.Sparse(new double[,] { { 1, 0, 0 }, { -1, 2, -1 }, { 0, 0, 1 } });
        Solves(ReferenceProblem.FromTerms([], [rows], [1, 1, 2]), "eliminated 2 Dirichlet rows");
        Solves(ReferenceProblem.FromTerms([Parameter.Uniform("p", 1, 2, 3)], [null, rows], [0, 1, 0]), "eliminated 2");
    }

    /// <summary>Each entry is judged by itself, so that a large boundary value cannot hide a wrong interior.</summary>
    private static void Solves(ReferenceProblem reference, string? note, double tolerance = 1e-10)
    {
        var problem = reference.Problem;
        if (note is null)
            Assert.Empty(problem.Notes);
        else
            Assert.Contains(note, string.Join(' ', problem.Notes));

        void Check(double[] point, IEnumerable<double> field)
        {
            double[] exact = reference.Solve(point);
            double typical = exact.Select(Math.Abs).Order().ElementAt(exact.Length / 2);
            Assert.Equal(exact.Length, field.Count());
            Assert.All(exact.Zip(field), u =>
                Assert.Equal(u.First, u.Second, 1e-7 * Math.Max(typical, 1e-6 * exact.Max(Math.Abs))));
        }

        foreach (var method in new[] { Method.Projection, Method.Multigrid })
        {
            var options = new SolverOptions { Method = method, Tolerance = tolerance };
            var solution = Solver.Solve(problem, options);
            Assert.True(solution.Report.Converged, $"{method} left the error {solution.Report.Error}.");
            Assert.Subset(solution.Report.Notes.ToHashSet(), problem.Notes.ToHashSet());
            Assert.All(reference.AllPoints(), point => Check(point, solution.Evaluate(point)));
            Assert.InRange(Solver.Solve(problem, options with { Initial = solution }).Report.Iterations, 0, 1);
        }

        var fields = new List<double[]>();
        new BatchSolver(problem, new BatchOptions { Tolerance = tolerance / 10 })
            .Solve(reference.AllPoints(), result => fields.Add(result.Field.ToArray()));
        Assert.All(reference.AllPoints().Index(), point => Check(point.Item, fields[point.Index]));
    }
}
