using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Solutions.TestSolutions;

namespace ParamMg.Tests.Solutions;

public class StatisticsTests
{
    [Theory]
    [MemberData(nameof(EvaluationTests.Trees), MemberType = typeof(EvaluationTests))]
    public void EverythingExactAgreesWithRunningThroughTheGrid(string tree)
    {
        for (int seed = 0; seed < 4; seed++)
        {
            var solution = Random(tree, seed);
            var (parameters, found) = (solution.Parameters, solution.Statistics("q"));
            Cell[] grid =
            [
                .. from point in ReferenceProblem.AllPoints(parameters)
                   let weight = parameters.Select((p, k) => p.Weights[p.ValueSpan.IndexOf(point[k])])
                       .Aggregate(1.0, (a, b) => a * b)
                   select new Cell(point, weight, NaiveOutput(solution, point), NaiveField(solution, point)),
            ];
            var unknowns = Enumerable.Range(0, solution.Unknowns);
            AssertClose(unknowns.Select(i => Mean(grid, cell => cell.Field[i])), solution.MeanField());
            AssertClose(unknowns.Select(i => Variance(grid, cell => cell.Field[i])), solution.VarianceField(), 1e-11);

            double variance = Variance(grid, cell => cell.Output);
            AssertClose([Mean(grid, cell => cell.Output), variance], [found.Mean, found.Variance]);
            double Explained(IEnumerable<int> given) => grid
                .GroupBy(cell => string.Join(' ', given.Select(k => cell.Point[k])))
                .Sum(cells => cells.Sum(c => c.Weight) * Math.Pow(Mean(cells, c => c.Output) - found.Mean, 2))
                / variance;
            for (int k = 0; k < parameters.Count; k++)
            {
                Assert.Equal(Explained([k]), found.SobolFirst[k], 1e-10);
                Assert.Equal(
                    1 - Explained(Enumerable.Range(0, parameters.Count).Except([k])), found.SobolTotal[k], 1e-10);
                for (int j = 0; j < k; j++)
                    Assert.Equal(Explained([j, k]) - Explained([j]) - Explained([k]), found.SobolSecond(j, k), 1e-10);

                var slices = grid.GroupBy(cell => cell.Point[k]).OrderBy(slice => slice.Key);
                AssertClose(slices.Select(slice => Mean(slice, cell => cell.Output)), found.MainEffect(k).Mean, 1e-10);
                foreach (var (slice, deviation) in slices.Zip(found.MainEffect(k).StandardDeviation))
                    Assert.Equal(Math.Sqrt(Variance(slice, cell => cell.Output)), deviation, 1e-10);
            }

            var (least, greatest) = (grid.MinBy(cell => cell.Output), grid.MaxBy(cell => cell.Output));
            AssertClose([least.Output, greatest.Output], [found.Minimum().Value, found.Maximum().Value]);
            Assert.Equal([.. least.Point, .. greatest.Point], found.Minimum().Point.Concat(found.Maximum().Point));
            Assert.True(found.Maximum().IsExact);
        }
    }

    [Theory]
    [MemberData(nameof(TestBackends.All), MemberType = typeof(TestBackends))]
    public void TheIshigamiFunctionHasItsKnownIndices(Backend backend)
    {
        // sin x + a sin² y + b z⁴ sin x on [−π, π]³.
        const double A = 7, B = 0.1;
        Parameter[] parameters = [.. "xyz".Select(name => Parameter.Gauss($"{name}", -Math.PI, Math.PI, 30))];
        var found = Separable(parameters, 2, (term, k, p) => (term, k) switch
        {
            (0, 0) => Math.Sin(p),
            (0, 2) => 1 + (B * Math.Pow(p, 4)),
            (1, 1) => A * Math.Pow(Math.Sin(p), 2),
            _ => 1,
        }).Using(TestBackends.Require(backend)).Statistics("q");

        double x = Math.Pow(1 + (B * Math.Pow(Math.PI, 4) / 5), 2) / 2, y = A * A / 8;
        double xz = 8 * B * B * Math.Pow(Math.PI, 8) / 225, all = x + y + xz;
        AssertClose([A / 2, all], [found.Mean, found.Variance]);
        AssertClose([x / all, y / all, 0], found.SobolFirst);
        AssertClose([(x + xz) / all, y / all, xz / all], found.SobolTotal);
        AssertClose([0, xz / all, 0], [found.SobolSecond(0, 1), found.SobolSecond(2, 0), found.SobolSecond(1, 2)]);
    }

    [Theory]
    [MemberData(nameof(TestBackends.All), MemberType = typeof(TestBackends))]
    public void AProductOfTwoHundredParametersHasItsKnownIndicesAndExtremes(Backend backend)
    {
        // 101^200 points. Each factor 1 + pₖ / (k + 2) has mean 1.
        Parameter[] parameters = [.. Enumerable.Range(0, 200).Select(k => Parameter.Chebyshev($"p{k}", -1, 1, 101))];
        var tensor = Separable(parameters, 1, (_, k, p) => 1 + (p / (k + 2))).Tensor.Orthogonalise();
        var found = Wrap(tensor, parameters, [1]).Using(TestBackends.Require(backend)).Statistics("q");

        double[] parts = [.. Enumerable.Range(2, 200).Select(k => 1.0 / (3 * k * k))];
        double square = parts.Aggregate(1.0, (product, part) => product * (1 + part)), variance = square - 1;
        AssertClose(parts.Select(part => part / variance), found.SobolFirst);
        AssertClose(parts.Select(part => part * square / (1 + part) / variance), found.SobolTotal);
        AssertClose([parts[7] * parts[199] / variance], [found.SobolSecond(7, 199)]);
        AssertClose([1 / 201.0, 101], [found.Minimum().Value, found.Maximum().Value]);
        Assert.False(found.Maximum().IsExact);
    }

    [Fact]
    public void ATinyVarianceBesideTheMeanStaysAccurate()
    {
        // 1 + 1e-9 (a + 2b), in a basis where no function is small.
        Parameter[] parameters = [Parameter.Gauss("a", -1, 1, 4), Parameter.Gauss("b", -1, 1, 4)];
        var solution = Separable(parameters, 2, (term, k, p) => term == k ? 0.5 + (1e-9 * (k + 1) * p) : 1);
        var found = solution.Statistics("q");

        AssertClose([5e-18 / 3, 5e-18 / 3], [found.Variance, solution.VarianceField()[0]], 1e-6);
        AssertClose([0.2, 0.8, 0.2, 0.8], [.. found.SobolFirst, .. found.SobolTotal], 1e-6);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void AConstantHasNoVarianceAndNoNaN(double value)
    {
        // p + (1 − p) is constant only to rounding.
        Parameter[] parameters = [Parameter.Uniform("a", 0, 1, 7), Parameter.Uniform("b", 0, 1, 3)];
        var found = Separable(parameters, 2, (term, k, p) => k == 1 ? value : term == 0 ? p : 1 - p).Statistics("q");

        Assert.Equal(value, found.Mean, 1e-15);
        Assert.All([found.Variance, .. found.SobolFirst, .. found.SobolTotal, found.SobolSecond(0, 1)], x =>
            Assert.Equal(0, x));
    }

    [Fact]
    public void TheSearchFindsAnInteriorPeakOnALargeGrid()
    {
        Parameter[] parameters = [.. Enumerable.Range(0, 8).Select(k => Parameter.Uniform($"p{k}", 0, 1, 21))];
        var solution = Separable(parameters, 2, (term, k, p) =>
            term == 0 ? Math.Exp(-9 * Math.Pow(p - 0.2 - (k / 20.0), 2)) : 0.8 * Math.Pow(p, 4));
        var peak = solution.Statistics("q").Maximum();

        AssertClose(Enumerable.Range(0, 8).Select(k => 0.2 + (k / 20.0)), peak.Point);
        Assert.Equal(solution.EvaluateOutputs([.. peak.Point])[0], peak.Value, 1e-14);
    }

    [Fact]
    public void SamplesAreSeededAndTheirStandardErrorsMatchTheirScatter()
    {
        // The sum of two uniform variables has P(q > t) = (2 − t)² / 2 above 1.
        Parameter[] parameters = [Parameter.Gauss("a", 0, 1, 400), Parameter.Uniform("b", 0, 1, 5000)];
        var statistics = Separable(parameters, 2, (term, k, p) => term == k ? p : 1).Statistics("q");
        var samples = Enumerable.Range(0, 100).Select(seed => statistics.Sample(2000, seed)).ToArray();

        double Scatter(IEnumerable<ParamMg.Solutions.Estimate> estimates, double truth) =>
            Math.Sqrt(estimates.Average(e => Math.Pow((e.Value - truth) / e.StandardError, 2)));
        Assert.InRange(Scatter(samples.Select(sample => sample.Quantile(0.92)), 1.6), 0.75, 1.3);
        Assert.InRange(Scatter(samples.Select(sample => sample.Exceedance(1.6)), 0.08), 0.75, 1.3);
        Assert.Equal(samples[5].Quantile(0.5), statistics.Sample(2000, seed: 5).Quantile(0.5));
        Assert.True(samples[0].Exceedance(3) is { Value: 0, StandardError: > 0 });
        Assert.Throws<InputException>(() => samples[0].Quantile(95));
    }

    [Fact]
    public void CompressingAnOutputOfHighRankLeavesItsSampleTheSame()
    {
        Parameter[] parameters =
            [.. "abcd".Select(name => Parameter.FromValues($"{name}", [0, 1, 2, 3, 4], [1, 0, 4, 2, 1e-3]))];
        var lean = Separable(parameters, 2, (term, k, p) => term == 0 ? 3 : 1 / (1 + p + k));
        var padded = Separable(
            parameters, 20, (term, k, p) => term == 0 ? 3 : term == 1 ? 1 / (1 + p + k) : 1e-4 * Math.Sin(term * p));
        var (wanted, found) = (lean.Statistics("q"), padded.Statistics("q"));

        foreach (double level in new[] { 0.001, 0.5, 0.999 })
        {
            double difference = wanted.Sample(3000).Quantile(level).Value - found.Sample(3000).Quantile(level).Value;
            Assert.Equal(0, difference, 1e-4 * wanted.StandardDeviation);
        }
    }

    [Fact]
    public void AValueWithoutWeightIsNeverDrawn()
    {
        var sample =
            OfOne(Parameter.FromValues("p", [1, 2, 3, 4, 5], [0, 1, 0, 3, 0]), p => p).Statistics("q").Sample(4000);
        Assert.Equal([2, 4], [sample.Quantile(1e-9).Value, sample.Quantile(1 - 1e-9).Value]);
        Assert.Equal(sample.Exceedance(2), sample.Exceedance(3));
        Assert.Equal(0.75, sample.Exceedance(2).Value, 0.03);
    }

    private static double Mean(IEnumerable<Cell> cells, Func<Cell, double> value) =>
        cells.Sum(cell => cell.Weight * value(cell)) / cells.Sum(cell => cell.Weight);

    private static double Variance(IEnumerable<Cell> cells, Func<Cell, double> value)
    {
        double mean = Mean(cells, value);
        return Mean(cells, cell => Math.Pow(value(cell) - mean, 2));
    }

    private sealed record Cell(double[] Point, double Weight, double Output, double[] Field);
}
