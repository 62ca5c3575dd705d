using System.Globalization;
using ParamMg.Multigrid.ExponentialSums;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Multigrid.ExponentialSums;

public class ExponentialSumTests
{
    [Fact]
    public void BestSumsHaveThePublishedErrors()
    {
        string[] lines = File.ReadAllLines(SharedData.Find("expsum_errors.csv"))[1..];
        Assert.NotEmpty(lines);
        foreach (string line in lines)
        {
            double[] row = [.. line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
            var sum = Remez.Best((int)row[0], row[1], ErrorNorm.Absolute);
            Assert.Equal(1, Errors(sum, 1, row[1], power: 0).Max(Math.Abs) / row[2], 0.002);
        }
    }

    [Theory]
    [InlineData(1, 2, 0)]
    [InlineData(6, 300, 0)]
    [InlineData(4, 1e8, 0)]
    [InlineData(2, 1.05, 1)]
    [InlineData(12, 1e9, 1)]
    public void TheErrorEquioscillatesWhichProvesTheSumBest(int terms, double range, int power)
    {
        var sum = Remez.Best(terms, range, power == 0 ? ErrorNorm.Absolute : ErrorNorm.Relative);
        double[] errors = Errors(sum, 1, range, power);
        int[] signsAtPeaks = [.. errors.Where(e => Math.Abs(e) > 0.998 * sum.Error).Select(Math.Sign)];

        Assert.Equal(1, errors.Max(Math.Abs) / sum.Error, 1e-3);
        Assert.Equal(2 * terms, signsAtPeaks.Zip(signsAtPeaks.Skip(1)).Count(pair => pair.First != pair.Second));
    }

    [Fact]
    public void TheBestAbsoluteSumStopsChangingOnLongIntervals()
    {
        var (near, far) = (Remez.Best(3, 1e3, ErrorNorm.Absolute), Remez.Best(3, 1e9, ErrorNorm.Absolute));
        Assert.InRange(ReferenceProblem.RelativeError(near.Exponents, far.Exponents), 0, 1e-4);
    }

    [Fact]
    public void TheShortestSumMeetsItsErrorAndOneTermFewerDoesNot()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 60; trial++)
        {
            double lower = Math.Pow(10, (40 * random.NextDouble()) - 20);
            double range = 1.05 * Math.Pow(10, 12 * Math.Pow(random.NextDouble(), 3));
            double error = 0.5 * Math.Pow(10, -5 * Math.Pow(random.NextDouble(), 2));
            var sum = ExponentialSum.Shortest(lower, lower * range, error);

            Assert.InRange(Errors(sum, lower, lower * range, power: 1).Max(Math.Abs), 0, error * 1.0001);
            Assert.True(sum.Terms == 1 || Remez.Best(sum.Terms - 1, range, ErrorNorm.Relative).Error > error);
        }
    }

    [Fact]
    public void ASinglePointTakesOneTerm()
    {
        var sum = ExponentialSum.Shortest(4, 4, 1e-3);
        Assert.Equal(0.25, Assert.Single(sum.Weights) * Math.Exp(-4 * sum.Exponents[0]), 1e-4);
    }

    [Theory]
    [InlineData(0, 1, 0.1)]
    [InlineData(2, 1, 0.1)]
    [InlineData(1, double.PositiveInfinity, 0.1)]
    [InlineData(1, 2, 0)]
    public void ImpossibleRequestsAreRefused(double lower, double upper, double error) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => ExponentialSum.Shortest(lower, upper, error));

    private static double[] Errors(ExponentialSum sum, double lower, double upper, int power) =>
    [
        .. from i in Enumerable.Range(0, 5001)
           let x = lower * Math.Pow(upper / lower, i / 5000.0)
           select Math.Pow(x, power) * ((1 / x) - sum.Weights.Zip(sum.Exponents, (a, b) => a * Math.Exp(-b * x)).Sum()),
    ];
}
