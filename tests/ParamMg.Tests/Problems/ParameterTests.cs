using ParamMg.Problems;

namespace ParamMg.Tests.Problems;

public class ParameterTests
{
    [Fact]
    public void SpacedValuesAreTheNumbersThatPeopleType()
    {
        Assert.Equal(0.3, Parameter.Uniform("p", 0, 1, 101).Values[30]);
        Assert.Equal([0.01, 0.1, 1, 10, 100], Parameter.Logarithmic("p", 0.01, 100, 5).Values);
        Assert.Equal([2.0], Parameter.Uniform("p", 2, 2, 1).Values);
        Assert.Equal([0.1, 0.4, 0.7], Parameter.Chebyshev("p", 0.1, 0.7, 3).Values.Select(p => Math.Round(p, 15)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(9)]
    [InlineData(64)]
    [InlineData(1001)]
    public void QuadratureWeightsIntegratePolynomialsOfFullDegree(int count)
    {
        foreach (var rule in new[] { Parameter.Gauss("p", 0, 1, count), Parameter.Chebyshev("p", 0, 1, count) })
        {
            int degree = (rule.Spacing == Spacing.Gauss ? 2 * count : count) - 1;
            foreach (int power in new[] { 0, degree / 2, degree })
                Assert.Equal(
                    1, (power + 1) * rule.Values.Zip(rule.Weights, (p, w) => w * Math.Pow(p, power)).Sum(), 1e-11);
            Assert.Equal((0, 1), (rule.Minimum, rule.Maximum));
        }
    }

    [Fact]
    public void ListedValuesAreSortedWithTheirWeights()
    {
        var parameter = Parameter.FromValues("p", [3, -1, 2], [1, 2, 5]);
        Assert.Equal([-1, 2, 3], parameter.Values);
        Assert.Equal([0.25, 0.625, 0.125], parameter.Weights);
        Assert.Equal([0, 0.5, 0.5], parameter.WithWeights([0, 2, 2]).Weights);
    }

    [Fact]
    public void BadParametersNameTheCause()
    {
        static void Refused(string cause, Func<Parameter> make) =>
            Assert.Contains(cause, Assert.Throws<InputException>(make).Message);

        Refused("empty", () => Parameter.Uniform(" ", 0, 1, 2));
        Refused("control character", () => Parameter.Uniform("a\nb", 0, 1, 2));
        Refused("backwards", () => Parameter.Uniform("p", 1, 0, 2));
        Refused("finite", () => Parameter.Uniform("p", 0, double.NaN, 2));
        Refused("0 values", () => Parameter.Gauss("p", 0, 1, 0));
        Refused("between 1 and", () => Parameter.Uniform("p", 0, 1, int.MaxValue));
        Refused("one value cannot span", () => Parameter.Uniform("p", 0, 1, 1));
        Refused("count of 1", () => Parameter.Uniform("p", 1, 1, 3));
        Refused("positive range", () => Parameter.Logarithmic("p", 0, 1, 3));
        Refused("Change the units", () => Parameter.Uniform("p", 0, 1e200, 3));
        Refused("distinct", () => Parameter.FromValues("p", [1, 2, 1]));
        Refused("NaN", () => Parameter.FromValues("p", [1, double.NaN]));
        Refused("2 values but 1 weights", () => Parameter.FromValues("p", [1, 2], [1]));
        Refused("not negative", () => Parameter.FromValues("p", [1, 2], [2, -1]));
        Refused("weights are zero", () => Parameter.FromValues("p", [1, 2], [0, 0]));
    }
}
