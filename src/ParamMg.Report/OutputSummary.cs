using ParamMg.Problems;
using ParamMg.Solutions;
using static System.FormattableString;

namespace ParamMg.Report;

/// <summary>The figures of one output that the report and the command line show.</summary>
internal sealed record OutputSummary(
    OutputStatistics Statistics,
    Extremum Minimum,
    Extremum Maximum,
    IReadOnlyList<(double Level, Estimate Estimate)> Quantiles,
    IReadOnlyList<(double Threshold, Estimate Estimate)> Exceedances,
    int Samples,
    int Seed)
{
    /// <summary>Samples are drawn only if a quantile or an exceedance needs them.</summary>
    public static OutputSummary Of(
        OutputStatistics statistics, double[] levels, double[] thresholds, int samples, int seed)
    {
        var sample = levels.Length + thresholds.Length > 0 ? statistics.Sample(samples, seed) : null;
        return new OutputSummary(
            statistics,
            statistics.Minimum(),
            statistics.Maximum(),
            Array.ConvertAll(levels, level => (level, sample!.Quantile(level))),
            Array.ConvertAll(thresholds, threshold => (threshold, sample!.Exceedance(threshold))),
            sample?.Count ?? 0,
            seed);
    }

    /// <summary>A name, a value and a remark for each of the extremes and the estimates.</summary>
    public IEnumerable<string[]> Rows(IReadOnlyList<Parameter> parameters)
    {
        string at = parameters.Count == 0 ? "" : "at ";
        string sampled = Invariant($"estimate ± standard error, from {Samples:N0} samples");
        yield return ["smallest", Wording.Number(Minimum.Value), at + Wording.Place(Minimum, parameters)];
        yield return ["largest", Wording.Number(Maximum.Value), at + Wording.Place(Maximum, parameters)];
        foreach (var (level, estimate) in Quantiles)
            yield return [$"{Wording.Number(100 * level)}% quantile", Wording.Estimated(estimate), sampled];
        foreach (var (threshold, estimate) in Exceedances)
            yield return [$"P(above {Wording.Number(threshold)})", Wording.Estimated(estimate), sampled];
    }

    /// <summary>The pairs of parameters with the largest second-order indices, as a name and an index each.</summary>
    public IEnumerable<string[]> StrongestPairs(IReadOnlyList<Parameter> parameters)
    {
        const double Visible = 5e-5;

        // A pair's index is at most what either's total index exceeds its first-order one by.
        int[] interacting =
        [
            .. Enumerable.Range(0, parameters.Count).Where(
                k => Statistics.SobolTotal[k] - Statistics.SobolFirst[k] >= Visible),
        ];
        return interacting
            .SelectMany(i => interacting.Where(j => j > i).Select(j => (i, j, Index: Statistics.SobolSecond(i, j))))
            .Where(pair => pair.Index >= Visible).OrderByDescending(pair => pair.Index).Take(5)
            .Select(
                pair => new[] { $"{parameters[pair.i].Name} × {parameters[pair.j].Name}", Wording.Share(pair.Index) });
    }
}
