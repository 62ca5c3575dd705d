namespace ParamMg.Problems;

/// <summary>Rules for the mean over [-1, 1]: ascending, exactly symmetric nodes, and weights that sum to 1.</summary>
internal static class Quadrature
{
    /// <summary>Both rules take time quadratic in the number of nodes.</summary>
    public const int MostNodes = 10_000;

    public static (double[] Nodes, double[] Weights) GaussLegendre(int count)
    {
        var (nodes, weights) = (new double[count], new double[count]);
        for (int i = 0; 2 * i < count; i++)
        {
            // Newton's method from Tricomi's estimate, which lies well within its basin.
            double x = double.SinPi((count - 1 - (2 * i)) / ((2.0 * count) + 1));
            x *= 1 - ((count - 1) / (8 * Math.Pow(count, 3)));
            for (double step = 1; Math.Abs(step) > 1e-14; x -= step)
            {
                var (value, slope) = Legendre(count, x);
                step = value / slope;
            }

            double derivative = Legendre(count, x).Slope;
            (nodes[i], nodes[count - 1 - i]) = (-x, x);
            weights[i] = weights[count - 1 - i] = 1 / ((1 - x) * (1 + x) * derivative * derivative);
        }

        return (nodes, weights);
    }

    public static (double[] Nodes, double[] Weights) ClenshawCurtis(int count)
    {
        if (count == 1)
            return ([0], [1]);

        int n = count - 1;
        var (nodes, weights, cosines) = (new double[count], new double[count], new double[n]);
        for (int i = 0; i < n; i++)
            cosines[i] = double.CosPi(2.0 * i / n);
        for (int i = 0; 2 * i <= n; i++)
        {
            double sum = 1;
            for (int j = 1; 2 * j <= n; j++)
                sum -= (2 * j == n ? 1 : 2) * cosines[i * j % n] / ((4.0 * j * j) - 1);
            double x = double.SinPi((n - (2 * i)) / (2.0 * n));
            (nodes[i], nodes[n - i]) = (-x, x);
            weights[i] = weights[n - i] = sum / (i == 0 ? 2 * n : n);
        }

        return (nodes, weights);
    }

    private static (double Value, double Slope) Legendre(int degree, double x)
    {
        double previous = 1, value = x;
        for (int k = 2; k <= degree; k++)
            (previous, value) = (value, ((((2 * k) - 1) * x * value) - ((k - 1) * previous)) / k);
        return (value, degree * (previous - (x * value)) / ((1 - x) * (1 + x)));
    }
}
