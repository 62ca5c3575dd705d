namespace ParamMg.Solutions;

/// <summary>A number that comes from random samples.</summary>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">How much the estimate typically changes with the seed.</param>
public readonly record struct Estimate(double Value, double StandardError);
