using System.Globalization;
using ParamMg.Problems;
using ParamMg.Samples.Marching;
using ParamMg.Solutions;
using static System.FormattableString;

namespace ParamMg.Report;

/// <summary>How problems and solutions are put into words, alike in the report and on the command line.</summary>
internal static class Wording
{
    public static string Version => typeof(Solution).Assembly.GetName().Version!.ToString(3);

    public static string Number(double value, int digits = 6) =>
        value.ToString(Invariant($"g{digits}"), CultureInfo.InvariantCulture)
            .Replace("e+", "e", StringComparison.Ordinal)
            .Replace("e0", "e", StringComparison.Ordinal)
            .Replace("e-0", "e-", StringComparison.Ordinal);

    public static string Count(long count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>A time that has passed or is left, as a clock shows it: 0:07, or 1:02:03.</summary>
    public static string Clock(TimeSpan time) => time.TotalHours >= 1
        ? Invariant($"{(long)time.TotalHours}:{time.Minutes:00}:{time.Seconds:00}")
        : Invariant($"{time.Minutes}:{time.Seconds:00}");

    /// <summary>A value that was estimated from samples, with its standard error.</summary>
    public static string Estimated(Estimate estimate)
    {
        double known = Math.Log10(Math.Abs(estimate.Value) / estimate.StandardError);
        int digits = double.IsFinite(known) ? Math.Clamp((int)known + 2, 2, 15) : 6;
        string error = double.IsFinite(estimate.StandardError) ? Number(estimate.StandardError, 2) : "unknown";
        return $"{Number(estimate.Value, digits)} ± {error}";
    }

    public static string Quantile(double level) => $"{Number(100 * level)}% quantile";

    public static string Exceedance(double threshold) => $"P(above {Number(threshold)})";

    public static string Share(double fraction) => fraction.ToString("0.0000", CultureInfo.InvariantCulture);

    /// <summary>Where an extreme lies, and whether that is certain.</summary>
    public static string Place(Extremum extremum, IReadOnlyList<Parameter> parameters) =>
        string.Join(", ", parameters.Zip(extremum.Point, (parameter, value) => $"{parameter.Name}={Number(value)}"))
        + (extremum.IsExact ? "" : " (estimate, by search)");

    /// <summary>The number of points in the parameter grid, which may be beyond any number type.</summary>
    public static string GridPoints(IReadOnlyList<Parameter> parameters)
    {
        if (parameters.Any(parameter => parameter.IsContinuous))
            return "a continuum";
        double digits = parameters.Sum(parameter => Math.Log10(parameter.Count));
        double exponent = Math.Floor(digits + 0.003);
        return digits < 9
            ? Invariant($"{Math.Pow(10, digits):N0}")
            : Invariant($"{Math.Pow(10, digits - exponent):0.0}e{exponent}");
    }

    public static string Shape(Grid grid) =>
        string.Join(" × ", grid.Points) + " interior points on " +
        string.Join(" × ", grid.Domain.Select(axis => $"[{Number(axis.Lower)}, {Number(axis.Upper)}]"));

    /// <summary>The name, range, number of values, and spacing or distribution.</summary>
    public static string[] Row(Parameter parameter) =>
    [
        parameter.Name,
        Range(parameter.Distribution?.Lower ?? parameter.Minimum, parameter.Distribution?.Upper ?? parameter.Maximum),
        parameter.IsContinuous ? "continuous" : Count(parameter.Count, "value"),
        parameter.Distribution?.ToString() ?? parameter.Spacing.ToString().ToLowerInvariant(),
    ];

    /// <summary>Why a solve fell short, and by how much.</summary>
    public static string Shortfall(SolveReport report) =>
        report.StopReason switch
        {
            StopReason.Stagnated => "the iteration stagnated",
            StopReason.Diverged => "the iteration diverged",
            StopReason.RankCap => "the rank cap was hit",
            StopReason.IterationLimit => "the iteration limit was reached",
            _ => "the solve was interrupted",
        } + $", and {Miss(report)}";

    public static string Remedy(SolveReport report) => report.StopReason switch
    {
        StopReason.Stagnated when LargestError(report) <= report.RequestedError && report.Residual > report.Tolerance =>
            "Loosen --tol, or ask for --error alone.",
        StopReason.Stagnated => "Unless a note names another remedy, loosen --error" +
            (report.Residual > report.Tolerance ? " and --tol." : "."),
        StopReason.Diverged => "Lower --omega or leave it out, or try another --smoother.",
        StopReason.RankCap => "Raise --max-rank, or loosen --error or --tol.",
        StopReason.IterationLimit => "Raise --max-iterations, or continue with --initial.",
        _ => "Continue with --initial.",
    };

    /// <summary>That the time step is too long, or null.</summary>
    public static string? StepWarning(Solution solution) =>
        StepError.Warning(solution.Report.TimeStepError, solution.Time?.Scheme);

    private static double? LargestError(SolveReport report) =>
        report.Error is { } ofField ? report.OutputErrors.Append(ofField).Max() : null;

    private static string Miss(SolveReport report)
    {
        double? error = LargestError(report);
        string asked = Invariant($"the error is {error:0.0e0} where {report.RequestedError:0.##e0} was asked for");
        return error > report.RequestedError ? asked
            : error is null || report.Residual > report.Tolerance
                ? Invariant($"the residual is {report.Residual:0.00e0} for a tolerance of {report.Tolerance:0.##e0}")
                : Invariant($"an error of {error:0.0e0} is still too large beside the spread over the parameters");
    }

    private static string Range(double lower, double upper) =>
        (double.IsFinite(lower) ? $"[{Number(lower)}, " : "(-∞, ") +
        (double.IsFinite(upper) ? $"{Number(upper)}]" : "∞)");
}
