using ParamMg.Dense;

namespace ParamMg.Solutions;

/// <summary>
/// The statistics of one output when the parameters are independent and take their values with their weights.
/// Moments, Sobol indices and main effects are exact for the tensor. If the variance is zero, so is every index.
/// </summary>
public sealed class OutputStatistics
{
    private const int MostSamples = 100_000_000;
    private const double CheapToSample = 10_000;

    // As a share of the standard deviation: a tenth of the standard error of the largest sample's mean.
    private const double CompressionError = 1e-5;

    private readonly ScalarFunction _function;
    private readonly Anova _anova;
    private readonly WorkspacePool _workspaces;
    private readonly Lazy<double[][]> _second;
    private readonly Lazy<ScalarFunction> _compressed;

    internal OutputStatistics(string name, ScalarFunction function, Anova anova, WorkspacePool workspaces)
    {
        (Name, _function, _anova, _workspaces) = (name, function, anova, workspaces);
        (SobolFirst, SobolTotal) = (anova.First.AsReadOnly(), anova.Total.AsReadOnly());
        _second = new Lazy<double[][]>(() => workspaces.Run(anova.Second));
        _compressed = new Lazy<ScalarFunction>(
            () => function.Compress(CompressionError * StandardDeviation, workspaces));
    }

    /// <summary>The name of the output.</summary>
    public string Name { get; }

    /// <summary>The mean.</summary>
    public double Mean => _anova.Mean;

    /// <summary>The variance, which stays accurate when it is tiny beside the squared mean.</summary>
    public double Variance => _anova.Variance;

    /// <summary>The square root of the variance.</summary>
    public double StandardDeviation => Math.Sqrt(Variance);

    /// <summary>For each parameter, the share of the variance that it causes alone.</summary>
    public IReadOnlyList<double> SobolFirst { get; }

    /// <summary>For each parameter, the share of the variance that it causes alone or together with others.</summary>
    public IReadOnlyList<double> SobolTotal { get; }

    /// <summary>
    /// The share of the variance that two parameters cause together, beyond their first-order indices.
    /// </summary>
    /// <param name="first">An index into the solution's parameters.</param>
    /// <param name="second">Another index.</param>
    public double SobolSecond(int first, int second)
    {
        ArgumentOutOfRangeException.ThrowIfEqual(Checked(second), Checked(first), nameof(second));
        return _second.Value[Math.Max(first, second)][Math.Min(first, second)];
    }

    /// <summary>The mean and spread of the output at each value of one parameter.</summary>
    /// <param name="parameter">An index into the solution's parameters.</param>
    public MainEffect MainEffect(int parameter) =>
        _workspaces.Run(workspace => _anova.MainEffect(Checked(parameter), workspace));

    /// <summary>The least value on the parameter grid, where it occurs, and whether that is certain.</summary>
    public Extremum Minimum() => Extreme(sign: -1);

    /// <summary>The greatest value on the parameter grid, where it occurs, and whether that is certain.</summary>
    public Extremum Maximum() => Extreme(sign: 1);

    /// <summary>
    /// Draws points for estimates of quantiles and probabilities. The same seed gives the same points.
    /// </summary>
    /// <exception cref="InputException">The count is not between 2 and 100 million.</exception>
    public OutputSample Sample(int count = 100_000, int seed = 0)
    {
        if (count is < 2 or > MostSamples)
            throw new InputException($"The number of samples is {count}. Give 2 to {MostSamples}.");
        Limits.RequireMemory(8.0 * count, "The sample");
        var function = _function.Tree.ProductsForPoint > CheapToSample ? _compressed.Value : _function;
        return new OutputSample(_workspaces.Run(workspace => function.Sample(count, seed, workspace)));
    }

    private int Checked(int parameter) => (uint)parameter < (uint)SobolFirst.Count
        ? parameter
        : throw new ArgumentOutOfRangeException(nameof(parameter), parameter, "The solution has no such parameter.");

    private Extremum Extreme(int sign)
    {
        int Promising(int parameter) => MainEffect(parameter).Mean.Index().MaxBy(mean => sign * mean.Item).Index;
        int[] start = [.. Enumerable.Range(0, SobolFirst.Count).Select(Promising)];
        return _workspaces.Run(workspace => new ExtremeSearch(_function, sign, workspace).Run(start));
    }
}
