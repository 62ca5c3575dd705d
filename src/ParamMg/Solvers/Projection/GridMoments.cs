using ParamMg.Problems;

namespace ParamMg.Solvers.Projection;

/// <summary>Means over the parameter grid. The residual counts every point alike, so they ignore the weights.</summary>
internal sealed class GridMoments
{
    public GridMoments(AffineSystem system)
    {
        Means = [0, .. system.Parameters.Select(Mean)];
        Variances =
            [0, .. system.Parameters.Select((p, k) => p.Values.Average(value => Math.Pow(value - Means[k + 1], 2)))];
        var load = new LoadExpansion(system, Means, Variances);
        LoadSquare = load.MeanSquare();
        LoadSquareBound = Math.Sqrt(LoadSquare) * load.SumOfNorms;
    }

    /// <summary>The mean of each term's parameter. Term 0 has none, and holds 0.</summary>
    public double[] Means { get; }

    public double[] Variances { get; }

    /// <summary>The mean of ‖f(p)‖².</summary>
    public double LoadSquare { get; }

    /// <summary>Rounding errors in that mean, and in the mean of f · A u, are relative to this.</summary>
    public double LoadSquareBound { get; }

    /// <summary>How many times larger the terms of the load are than their sum.</summary>
    public double Cancellation => LoadSquareBound / LoadSquare;

    /// <summary>How often a term's parameter is a factor of a load term.</summary>
    public static int Power(LoadTerm load, int term) => (load.First == term ? 1 : 0) + (load.Second == term ? 1 : 0);

    /// <summary>The second pass removes the first one's rounding errors, so that p − mean has the mean zero.</summary>
    private static double Mean(Parameter parameter)
    {
        double rough = parameter.Values.Average();
        return rough + parameter.Values.Average(value => value - rough);
    }
}
