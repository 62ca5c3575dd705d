namespace ParamMg.Problems.Expressions;

/// <summary>The value of one parameter.</summary>
internal sealed class ParameterValue(int index) : Expression([index])
{
    public int Index { get; } = index;

    public override double At(ReadOnlySpan<double> point) => point[Index];

    public override string Text(IReadOnlyList<Parameter> names) => FormulaParser.Quoted(names[Index].Name);

    public override bool Equals(object? obj) => obj is ParameterValue other && Index == other.Index;

    public override int GetHashCode() => Index;

    protected override double SlopeByOwn(ReadOnlySpan<double> point, int k) => 1;
}
