using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Solutions.TestSolutions;

namespace ParamMg.Tests.Solutions;

public class EvaluationTests
{
    public static TheoryData<string> Trees =>
        ["0", "(0,1)", "(0,(2,1))", "(0,(1,(2,(3,4))))", "(0,((3,1),(4,2)))", "(0,(((1,2),5),(3,4)))"];

    [Theory]
    [MemberData(nameof(Trees))]
    public void GridPointsGiveTheEntriesOfTheTensor(string tree)
    {
        var solution = Random(tree, seed: 1);
        double[][] points = [.. ReferenceProblem.AllPoints(solution.Parameters)];
        double[] fields = [.. points.SelectMany(point => NaiveField(solution, point))];
        double[] outputs = [.. points.Select(point => NaiveOutput(solution, point))];
        var (foundFields, foundOutputs) = (new double[fields.Length], new double[outputs.Length]);
        solution.Evaluate([.. points.SelectMany(point => point)], foundFields);
        solution.EvaluateOutputs([.. points.SelectMany(point => point)], foundOutputs);

        AssertClose(fields, foundFields);
        AssertClose(fields, points.SelectMany(point => solution.Evaluate(point)));
        AssertClose(fields, solution.EvaluateEach(points).SelectMany(field => field));
        AssertClose(outputs, foundOutputs);
        AssertClose(outputs, points.SelectMany(point => solution.EvaluateOutputs(point)));
        AssertClose(outputs, solution.EvaluateOutputsEach(points).SelectMany(row => row));
    }

    [Theory]
    [MemberData(nameof(TestBackends.All), MemberType = typeof(TestBackends))]
    public void ManyLongFieldsDoNotDependOnTheThreads(Backend backend)
    {
        var solution = Random("(0,(1,(2,3)))", seed: 2, unknowns: 1500);
        double[][] grid = [.. ReferenceProblem.AllPoints(solution.Parameters)];
        double[] points = [.. Enumerable.Range(0, 300).SelectMany(i => grid[i % grid.Length])];
        var (serial, parallel) = (new double[300 * 1500], new double[300 * 1500]);
        solution.Using(TestBackends.Require(backend), threads: 1).Evaluate(points, serial);
        solution.Using(backend, threads: 3).Evaluate(points, parallel);

        Assert.Equal(serial, parallel);
        AssertClose(NaiveField(solution, points[^3..]), parallel[^1500..]);
    }

    [Fact]
    public void ThreadsMayShareASolution()
    {
        var solution = OfOne(Parameter.Uniform("p", 0, 50, 51), p => 1 / (1 + p));
        Parallel.For(0, 400, i => Assert.Equal(1 / (1 + (i / 8.0)), solution.Evaluate(i / 8.0)[0], 1e-12));
    }

    [Fact]
    public void StreamingIsLazyAndDeliversThePointsBeforeABadOne()
    {
        var solution = OfOne(Parameter.Uniform("p", 0, 1, 3), p => p);
        Assert.Equal(
            10_000, solution.EvaluateEach(Enumerable.Repeat<double[]>([0.5], int.MaxValue)).Take(10_000).Count());

        var seen = new List<double>();
        var error = Assert.Throws<InputException>(
            () => seen.AddRange(solution.EvaluateEach([[0], [1], [2]]).Select(u => u[0])));
        Assert.Equal([0, 1], seen);
        Assert.StartsWith("Point 3: p = 2", error.Message);
    }

    [Theory]
    [InlineData(1.000001)]
    [InlineData(-1e-9)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void APointOutsideTheBoxNamesTheParameter(double value)
    {
        var solution =
            Separable([Parameter.Uniform("a", 0, 1, 3), Parameter.Gauss("width", 0, 1, 3)], 1, (_, _, p) => p);
        Assert.StartsWith("width = ", Assert.Throws<InputException>(() => solution.Evaluate(0.5, value)).Message);
        var error = Assert.Throws<InputException>(() => solution.EvaluateOutputs([0, 0, 0.5, value], new double[2]));
        Assert.StartsWith("Point 2: width = ", error.Message);
    }

    [Fact]
    public void RoundingAtTheEndsIsForgivenInProportionToTheEnd()
    {
        Assert.Equal([0.3], OfOne(Parameter.Uniform("p", 0, 0.3, 4), p => p).Evaluate(0.1 + 0.2));
        Assert.Throws<InputException>(() => OfOne(Parameter.Logarithmic("p", 1e-20, 1, 5), p => p).Evaluate(1e-21));
    }

    [Fact]
    public void WrongLengthsAndNamesAreRefused()
    {
        var solution = Separable([Parameter.Uniform("a", 0, 1, 3), Parameter.FromValues("b", [2])], 1, (_, _, p) => p);
        Assert.Contains("a, b", Assert.Throws<InputException>(() => solution.Evaluate(0.5)).Message);
        Assert.Throws<InputException>(() => solution.Evaluate([0, 2, 1], new double[1]));
        Assert.Throws<InputException>(() => solution.Evaluate([0, 2], new double[2]));
        Assert.Contains(
            "'b' has one value", Assert.Throws<InputException>(() => solution.Derivative(1, 0.5, 2)).Message);
        Assert.Contains("outputs are: q", Assert.Throws<InputException>(() => solution.Statistics("Q")).Message);
    }
}
