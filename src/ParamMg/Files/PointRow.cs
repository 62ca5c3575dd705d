namespace ParamMg.Files;

/// <summary>One row of a point file: a point, or the reason why it is none.</summary>
/// <param name="Line">The line in the file, counted from 1. It is the row number that a spreadsheet shows.</param>
/// <param name="Values">Finite values in the order of the parameters, or null for a bad row.</param>
/// <param name="Error">For a bad row, the file, the row, the cause and the remedy.</param>
public readonly record struct PointRow(long Line, double[]? Values, string? Error);
