namespace ParamMg.Problems.Expressions;

/// <summary>
/// Σ weight · (p − shift) as a list. A log-normal field has hundreds of such exponents with dozens of summands each,
/// and a list gives the same bits as their trees in a tenth of the time.
/// </summary>
internal sealed class WeightedSum
{
    private readonly Summand[] _summands;

    private WeightedSum(Summand[] summands) => _summands = summands;

    /// <summary>The list, or null unless the expression adds two or more such summands from left to right.</summary>
    public static WeightedSum? Of(Expression expression)
    {
        var parts = new Stack<Expression>();
        for (; expression is Binary { Operator: Operator.Add } sum; expression = sum.Left)
            parts.Push(sum.Right);
        parts.Push(expression);
        Summand[] summands = [.. parts.Select(SummandOf).OfType<Summand>()];
        return parts.Count > 1 && summands.Length == parts.Count ? new WeightedSum(summands) : null;
    }

    public double At(ReadOnlySpan<double> point)
    {
        double sum = 0;
        foreach (ref readonly var summand in _summands.AsSpan())
            sum += summand.Weight * (point[summand.Index] - summand.Shift);
        return sum;
    }

    private static Summand? SummandOf(Expression part)
    {
        var (weight, rest) = part is Binary { Operator: Operator.Multiply, Left: Number factor } product
            ? (factor.Value, product.Right)
            : (1, part);
        return rest switch
        {
            ParameterValue value => new Summand(weight, value.Index, 0),
            Binary { Operator: Operator.Subtract, Left: ParameterValue value, Right: Number shift } =>
                new Summand(weight, value.Index, shift.Value),
            _ => null,
        };
    }

    private readonly record struct Summand(double Weight, int Index, double Shift);
}
