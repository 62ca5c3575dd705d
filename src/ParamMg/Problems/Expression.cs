using ParamMg.Problems.Expressions;

namespace ParamMg.Problems;

/// <summary>A function that sees a whole point, with a value for every parameter of the problem.</summary>
internal delegate double PointFunction(ReadOnlySpan<double> point);

/// <summary>
/// A function of the parameter point, such as the coefficient of a term. It never changes, so threads may share it.
/// Expressions that were built alike are equal.
/// </summary>
internal abstract class Expression(int[] parameters)
{
    public static Expression One { get; } = new Number(1);

    /// <summary>The parameters that it depends on: ascending indices from 0.</summary>
    public IReadOnlyList<int> Parameters { get; } = parameters;

    public bool IsConstant => Parameters.Count == 0;

    /// <summary>The index of the parameter if the expression is just that parameter, and else null.</summary>
    public int? AsParameter => (this as ParameterValue)?.Index;

    public static Expression operator +(Expression left, Expression right) => Binary.Of(Operator.Add, left, right);

    public static Expression operator -(Expression left, Expression right) => Binary.Of(Operator.Subtract, left, right);

    public static Expression operator *(Expression left, Expression right) => Binary.Of(Operator.Multiply, left, right);

    public static Expression operator /(Expression left, Expression right) => Binary.Of(Operator.Divide, left, right);

    public static Expression operator -(Expression operand) => Constant(-1) * operand;

    public static Expression Constant(double value) => value == 1 ? One : new Number(value);

    public static Expression OfParameter(int k) => new ParameterValue(k);

    /// <summary>Wraps a function that reads only the given parameters of the point.</summary>
    public static Expression Of(int[] parameters, PointFunction function) => new Opaque(parameters, function);

    /// <summary>exp(exponent), which separates into one product if the exponent is a sum over the parameters.</summary>
    public static Expression Exp(Expression exponent) => Call.Of(Function.Exp, exponent);

    /// <summary>The value at a point. It may be infinite or NaN.</summary>
    public abstract double At(ReadOnlySpan<double> point);

    /// <summary>The derivative by parameter k at a point: exact, unless a delegate hides the formula.</summary>
    public double Slope(ReadOnlySpan<double> point, int k) =>
        Array.BinarySearch(parameters, k) < 0 ? 0 : SlopeByOwn(point, k);

    /// <summary>
    /// The formula with the parameters' names. It parses back, unless it holds a delegate or a table.
    /// </summary>
    public abstract string Text(IReadOnlyList<Parameter> names);

    /// <summary>
    /// The expression on the parameters' values as a sum of products, exact to rounding. Zero has none.
    /// </summary>
    /// <exception cref="InputException">
    /// It is not finite at some point, or does not separate in reasonable size.
    /// </exception>
    public IReadOnlyList<Product> Separate(IReadOnlyList<Parameter> values) => new Separation(this, values).Products();

    /// <summary>The expression as a number times the rest, so that "-2 * k" and "k" have the same rest.</summary>
    public (double Scale, Expression Unscaled) WithoutScale()
    {
        if (this is Number number)
            return (number.Value, One);
        if (this is not Binary { Operator: Operator.Multiply or Operator.Divide } product)
            return (1, this);
        var (left, right) = (product.Left.WithoutScale(), product.Right.WithoutScale());
        return product.Operator == Operator.Multiply
            ? (left.Scale * right.Scale, left.Unscaled * right.Unscaled)
            : (left.Scale / right.Scale, left.Unscaled / right.Unscaled);
    }

    /// <summary>The function of the parameters before k, where k is the last parameter and has this value.</summary>
    public Expression Fixing(int k, double value) => this switch
    {
        _ when !Parameters.Contains(k) => this,
        Binary binary => Binary.Of(binary.Operator, binary.Left.Fixing(k, value), binary.Right.Fixing(k, value)),
        Call call => Call.Of(call.Function, call.Argument.Fixing(k, value)),
        { Parameters.Count: 1 } => Constant(At([.. new double[k], value])),
        _ => Of(parameters[..^1], point => At([.. point, .. new double[k - point.Length], value])),
    };

    /// <summary>The derivative by one of <see cref="Parameters"/>.</summary>
    protected abstract double SlopeByOwn(ReadOnlySpan<double> point, int k);
}
