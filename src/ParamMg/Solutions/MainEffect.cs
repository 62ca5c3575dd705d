namespace ParamMg.Solutions;

/// <summary>An output against one parameter, with all others varying. Exact for the tensor.</summary>
/// <param name="Values">The values of the parameter.</param>
/// <param name="Mean">The mean of the output given each value.</param>
/// <param name="StandardDeviation">The standard deviation of the output given each value.</param>
public sealed record MainEffect(
    IReadOnlyList<double> Values, IReadOnlyList<double> Mean, IReadOnlyList<double> StandardDeviation);
