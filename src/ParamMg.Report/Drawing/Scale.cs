using System.Globalization;

namespace ParamMg.Report.Drawing;

/// <summary>The range of an axis and its ticks. Positions on a logarithmic axis are decimal logarithms.</summary>
internal sealed record Scale(double Low, double High, IReadOnlyList<(double Position, string Text)> Ticks)
{
    public bool IsLogarithmic { get; private init; }

    public int LongestText => Ticks.Select(tick => tick.Text.Length).DefaultIfEmpty().Max();

    /// <summary>Exactly this range, unless it is too narrow to draw, with about so many round ticks.</summary>
    public static Scale Linear(double low, double high, int ticks, double smallestStep = 0)
    {
        double size = Math.Max(Math.Abs(low), Math.Abs(high));
        if (high - low <= 1e-12 * size)
            (low, high) = size == 0 ? (-1, 1) : (low - (0.1 * size), high + (0.1 * size));

        double step = Math.Max(RoundStep((high - low) / ticks), smallestStep);
        var positions = Multiples(step, low, high).ToList();
        return new Scale(low, high, [.. positions.Select(position => (position, Format(position, step, size)))]);
    }

    /// <summary>A range with a margin around the finite values.</summary>
    public static Scale Around(IEnumerable<double> values, int ticks)
    {
        var (low, high) = Range(values);
        double margin = 0.05 * (high - low);
        return Linear(low - margin, high + margin, ticks);
    }

    /// <summary>A logarithmic range around the positive values.</summary>
    public static Scale Logarithmic(IEnumerable<double> values, int ticks, double margin = 0.04)
    {
        var (low, high) = Range(values.Select(Math.Log10));
        double padding = Math.Max(margin * (high - low), (1.1 - (high - low)) / 2);
        (low, high) = (low - padding, high + padding);
        var decades = Multiples(Math.Ceiling((high - low) / ticks), low, high);
        return new Scale(low, high, [.. decades.Select(decade => (decade, Decade((int)decade)))])
        {
            IsLogarithmic = true,
        };
    }

    public static (double Low, double High) Range(IEnumerable<double> values)
    {
        var (low, high) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (double value in values.Where(double.IsFinite))
            (low, high) = (Math.Min(low, value), Math.Max(high, value));
        return low <= high ? (low, high) : (0, 0);
    }

    public double Position(double value) => IsLogarithmic ? Math.Log10(value) : value;

    public float Fraction(double position) => (float)((position - Low) / (High - Low));

    private static double RoundStep(double least)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(least)));
        return decade * (least / decade) switch { <= 1.25 => 1, <= 2.5 => 2, <= 6.25 => 5, _ => 10 };
    }

    private static IEnumerable<double> Multiples(double step, double low, double high)
    {
        for (double k = Math.Ceiling((low / step) - 1e-9); k <= (high / step) + 1e-9; k++)
            yield return k * step;
    }

    private static string Decade(int exponent) =>
        exponent is >= -2 and <= 3
            ? Math.Pow(10, exponent).ToString(CultureInfo.InvariantCulture)
            : "1e" + exponent.ToString(CultureInfo.InvariantCulture);

    // Just the digits that tell neighbouring ticks apart.
    private static string Format(double value, double step, double size)
    {
        if (value == 0)
            return "0";
        int lastDigit = (int)Math.Floor(Math.Log10(step) + 1e-9);
        string format = size is >= 5e-3 and < 1e6
            ? "0." + new string('0', Math.Max(0, -lastDigit))
            : "0." + new string('#', Math.Max(0, (int)Math.Floor(Math.Log10(size)) + 1 - lastDigit)) + "e0";
        return value.ToString(format, CultureInfo.InvariantCulture);
    }
}
