using ParamMg.Problems;
using ParamMg.Solvers;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Solutions.TestSolutions;

namespace ParamMg.Tests.Solutions;

public class InterpolationTests
{
    private static readonly Parameter[] Spacings =
    [
        Parameter.Uniform("uniform", 0.5, 3, 41),
        Parameter.Uniform("dense", 0.5, 3, 5001),
        Parameter.Logarithmic("log", 0.5, 3, 61),
        Parameter.Gauss("gauss", 0.5, 3, 20),
        Parameter.Gauss("many gauss", 0.5, 3, 300),
        Parameter.Chebyshev("chebyshev", 0.5, 3, 128),
        Parameter.FromValues(
            "listed", [.. Enumerable.Range(0, 60).Select(i => 0.5 + ((i + (0.45 * Math.Sin(i * i))) / 24))]),
    ];

    public static TheoryData<string> Names => [.. Spacings.Select(parameter => parameter.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void SmoothFunctionsAndTheirDerivativesAreFollowedToTheEndsOfTheRange(string name)
    {
        var parameter = Spacings.Single(candidate => candidate.Name == name);
        var solution = OfOne(parameter, p => Math.Sin(2 * p));
        double[] onAndBeside = [.. parameter.Values.Take(50), parameter.Values[3] + 1e-12];
        foreach (double p in Throughout(parameter).Concat(onAndBeside))
        {
            Assert.Equal(Math.Sin(2 * p), solution.Evaluate(p)[0], 1e-9);
            Assert.Equal(2 * Math.Cos(2 * p), solution.Derivative(0, p)[0], 1e-7);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void NoiseIsPassedThroughExactlyAndNeverMuchMagnified(string name)
    {
        var (parameter, random) = (Spacings.Single(candidate => candidate.Name == name), new Random(1));
        var noise = parameter.Values.ToDictionary(p => p, _ => (2 * random.NextDouble()) - 1);
        var solution = OfOne(parameter, p => noise[p]);

        Assert.All(parameter.Values, p => Assert.Equal(noise[p], solution.Evaluate(p)[0]));
        Assert.All(Throughout(parameter), p => Assert.InRange(solution.Evaluate(p)[0], -30, 30));
    }

    [Fact]
    public void NearlyEqualValuesDoNotSpoilTheirNeighbours()
    {
        var parameter = Parameter.FromValues("p", [0, 1e-9, 0.2, 0.4, 0.4 + 1e-10, 0.6, 0.8, 1]);
        var solution = OfOne(parameter, p => Math.Exp(p) + (p == 1e-9 ? 1e-7 : 0));
        Assert.All(Throughout(parameter), p => Assert.Equal(Math.Exp(p), solution.Evaluate(p)[0], 1e-4));
    }

    [Theory]
    [InlineData(1e-20)]
    [InlineData(1)]
    [InlineData(1e20)]
    public void APoleCloserThanTheNextValueIsFollowedInAnyUnits(double unit)
    {
        double Response(double p) => (1 / (1 + (p / unit))) + (1 / (7 + (p / unit)));
        Parameter[] parameters =
        [
            Parameter.Uniform("p", 0, 100 * unit, 21), Parameter.Gauss("p", 0, 100 * unit, 9),
            Parameter.Logarithmic("p", 1e-3 * unit, 1e3 * unit, 7),
        ];
        foreach (var parameter in parameters)
        {
            var solution = OfOne(parameter, Response);
            foreach (double p in Throughout(parameter).Append(0.5 * unit))
                Assert.Equal(Response(p), solution.Evaluate(p)[0], 1e-9);
            Assert.Equal(-(1 / 4.0) - (1 / 64.0), unit * solution.OutputDerivatives(0, unit)[0], 1e-8);
        }
    }

    [Fact]
    public void ARationalFitWithAPoleInTheRangeIsNotUsed()
    {
        var parameter = Parameter.Uniform("p", 0, 10, 11);
        var solution = OfOne(parameter, p => 1 / (p - 4.5));
        Assert.All(Throughout(parameter), p => Assert.InRange(solution.Evaluate(p)[0], -50, 50));
    }

    [Theory]
    [InlineData(1, 101, 1e-8, 1e-7)]
    [InlineData(100, 101, 1e-8, 1e-5)]
    [InlineData(1000, 11, 1e-8, 1e-4)]
    public void SolutionsBetweenGridPointsAgreeWithDirectSolves(double top, int count, double tolerance, double error)
    {
        var problem = TestProblems.TwoCookies(n: 11, count, top);
        var solution = Solver.Solve(problem.Problem, new SolverOptions { Tolerance = tolerance });
        double step = top / (count - 1);
        double[][] points = [[0.4 * step, 0.6 * step], [0.1 * step, top - (step / 2)], [0.37 * top, 1.5 * step]];
        Assert.InRange(problem.Error(point => solution.Evaluate(point), points), 0, error);

        double[] at = points[2], up = problem.Solve(at[0], at[1] * 1.0001), down = problem.Solve(at[0], at[1] * 0.9999);
        AssertClose(up.Zip(down, (a, b) => (a - b) / (2e-4 * at[1])), solution.Derivative(1, at), 1000 * error);
    }

    private static IEnumerable<double> Throughout(Parameter parameter) =>
        Enumerable.Range(0, 998).Select(i => double.Lerp(parameter.Minimum, parameter.Maximum, i / 997.0));
}
