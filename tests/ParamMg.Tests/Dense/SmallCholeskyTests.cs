using ParamMg.Dense;

namespace ParamMg.Tests.Dense;

public class SmallCholeskyTests
{
    public static TheoryData<int> Orders => [.. Enumerable.Range(1, 21), 63, 126, 128];

    [Theory]
    [MemberData(nameof(Orders))]
    public void RecoversAKnownFactorAndLeavesTheRestAlone(int order)
    {
        var (whole, factor) = Product(order);

        Assert.True(SmallCholesky.TryFactor(whole.RowRange(0, order)));
        for (int j = 0; j < order; j++)
        {
            for (int i = 0; i < whole.Rows; i++)
                Assert.Equal(i >= j && i < order ? factor[i, j] : double.NaN, whole[i, j], 1e-12);
        }
    }

    [Theory]
    [InlineData(0, 0, -1.0)]
    [InlineData(9, 9, 0.0)]
    [InlineData(13, 1, double.NaN)]
    [InlineData(12, 7, double.PositiveInfinity)]
    [InlineData(13, 13, double.PositiveInfinity)]
    public void RefusesAMatrixThatIsNotDefinite(int row, int column, double value)
    {
        var matrix = Product(14).Whole.RowRange(0, 14);
        matrix[row, column] = value;
        Assert.False(SmallCholesky.TryFactor(matrix));
    }

    private static (Matrix Whole, double[,] Factor) Product(int order)
    {
        var random = new Random(order);
        var factor = new double[order, order];
        var whole = Matrix.Zeros(order + 3, order);
        whole.Span.Fill(double.NaN);
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                factor[i, j] = i == j ? 3 + random.NextDouble() : random.NextDouble() - 0.5;
                whole[i, j] = Enumerable.Range(0, j + 1).Sum(k => factor[i, k] * factor[j, k]);
            }
        }

        return (whole, factor);
    }
}
