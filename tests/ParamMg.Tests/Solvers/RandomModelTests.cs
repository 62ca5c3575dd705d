using ParamMg.Problems;
using ParamMg.Solutions;
using ParamMg.Solvers;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Solvers;

/// <summary>
/// Models whose residual says little, judged by their errors and statistics against direct solves.
/// PARAMMG_RANDOM_PROBLEMS sets how many seeds run. The default is the quick part.
/// </summary>
public class RandomModelTests
{
    private const int MostPoints = 130;

    // The seeds that always run have multipliers or flow beside ties and other units, and other units in time.
    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(0, RandomProblemTests.Count).Union([91, 105, 130, 134, 155, 217, 228, 392, 603])];

    public static TheoryData<Trait> Traits => [.. Enum.GetValues<Trait>()];

    public static TheoryData<Trait> HiddenFromTheResidual =>
    [
        Trait.Offset | Trait.DirichletRows, Trait.Offset | Trait.EdgePenalty, Trait.Tie, Trait.MixedUnits,
        Trait.Offset | Trait.WideFilm, Trait.WideLoad,
    ];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void AnyMixOfTraitsConvergesAndIsRight(int seed) =>
        Assert.True(Judge(
            new RandomModel(seed),
            new SolverOptions { Seed = seed, Error = (seed % 4) switch { 0 => 1e-3, 1 => 1e-6, _ => null } }));

    [Theory]
    [MemberData(nameof(Traits))]
    [MemberData(nameof(HiddenFromTheResidual))]
    public void EachTraitIsRightByDefault(Trait trait) =>
        Assert.True(Judge(new RandomModel(1, trait), new SolverOptions()));

    [Theory]
    [MemberData(nameof(HiddenFromTheResidual))]
    public void TensorMultigridIsRightOrSaysWhatToDo(Trait trait) =>
        Judge(new RandomModel(2, trait), new SolverOptions { Method = Method.Multigrid });

    [Fact]
    public void ASmallRiseFromAStartInKelvinIsRight() =>
        Assert.True(Judge(new RandomModel(3, Trait.Offset | Trait.Time | Trait.DirichletRows), new SolverOptions()));

    /// <summary>Fails if a solve that claims to have converged is wrong, and returns whether it claimed that.</summary>
    private static bool Judge(RandomModel model, SolverOptions options)
    {
        var solution = Solver.Solve(model.Build(), options with { Threads = 1 });
        var report = solution.Report;
        string facts = $"{model.Traits}; {model.Size} unknowns; {report.StopReason} after {report.Iterations}; " +
            $"error {report.Error:e1}, " +
            $"outputs {string.Join(' ', report.OutputErrors.Select(error => $"{error:e1}"))}, " +
            $"residual {report.Residual:e1}; {string.Join(' ', report.Notes)}";
        TestContext.Current.TestOutputHelper.WriteLine(facts);
        if (!report.Converged)
        {
            Assert.True(
                options.Method != Method.Multigrid || report.Notes.Any(note => note.Contains("projection")), facts);
            return false;
        }

        var (points, isWhole) = Points(model.Parameters, solution.Time is null ? MostPoints : MostPoints / 10);
        double[][][] wanted = Array.ConvertAll(points, model.Fields);
        double[][][] found = Array.ConvertAll(
            points, point => solution.Time is null ? [solution.Evaluate(point)] : solution.EvaluateHistory(point));
        double asked = report.RequestedError.Value;
        double error = JudgeQuantity(wanted, found, field => field, asked, $"field of {facts}");
        Assert.True(error <= (10 * report.Error) + 1e-12, $"true {error:e1}, {facts}");
        foreach (var (j, vector) in model.Outputs.Index())
        {
            double[] Output(double[] field) => [field.Zip(vector, (a, b) => a * b).Sum()];
            JudgeQuantity(wanted, found, Output, asked, $"q{j} of {facts}");
            if (isWhole && solution.Time is null)
            {
                JudgeStatistics(
                    solution.Statistics($"q{j}"), [.. wanted.Select(history => Output(history[0])[0])], asked, facts);
            }
        }

        return true;
    }

    private static (double[][] Points, bool IsWhole) Points(IReadOnlyList<Parameter> parameters, int most)
    {
        if (!parameters.Any(p => p.IsContinuous) && parameters.Aggregate(1.0, (all, p) => all * p.Count) <= most)
            return ([.. ReferenceProblem.AllPoints(parameters)], true);
        var random = new Random(5);
        return ([.. Enumerable.Range(0, most / 2).Select(_ =>
            parameters.Select(p => p.Quantile(random.NextDouble())).ToArray())], false);
    }

    private static double JudgeQuantity(
        double[][][] wanted, double[][][] found, Func<double[], double[]> read, double asked, string facts)
    {
        double[][] exact = Array.ConvertAll(wanted, history => history.SelectMany(read).ToArray());
        static double Distance(IEnumerable<double> a, IEnumerable<double> b) =>
            Math.Sqrt(a.Zip(b, (x, y) => (x - y) * (x - y)).Sum());
        static double Rms(IEnumerable<double> values) => Math.Sqrt(values.Average(value => value * value));
        double[] errors = [.. found.Select((history, s) => Distance(history.SelectMany(read), exact[s]))];
        double[] sizes = Array.ConvertAll(exact, values => Distance(values, new double[values.Length]));
        double[] mean = [.. exact[0].Select((_, i) => exact.Average(values => values[i]))];

        // Where an output changes its sign, its error is relative to its typical size.
        bool changesSign = exact[0].Length == 1 && exact.Any(values => values[0] * exact[0][0] < 0);
        double least = changesSign ? sizes.Order().ElementAt(sizes.Length / 2) : double.Epsilon;
        double relative = Rms(errors.Select((error, s) => error / Math.Max(sizes[s], least)));
        double spread = Rms(exact.Select(values => Distance(values, mean)));
        Assert.True(relative <= 10 * asked, $"relative error {relative:e1} in {facts}");
        Assert.True(
            Rms(errors) <= (1000 * asked * spread) + (1e-11 * Rms(sizes)),
            $"error {Rms(errors):e1} beside a spread of {spread:e1} in {facts}");
        return relative;
    }

    private static void JudgeStatistics(OutputStatistics statistics, double[] values, double asked, string facts)
    {
        double mean = values.Average(), deviation = Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
        double size = Math.Sqrt(values.Average(value => value * value));
        Assert.True(Math.Abs(statistics.Mean - mean) <= 10 * asked * size, $"mean of {facts}");
        Assert.True(
            Math.Abs(statistics.StandardDeviation - deviation) <= (1000 * asked * deviation) + (1e-11 * size),
            $"deviation of {facts}");
    }
}
