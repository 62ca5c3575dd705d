using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// The coefficients as affine functions of variables that run from 0 to 1. Variable k is the first function of
/// parameter k − 1 that occurs. Each other function, and each product of several, is a further variable. Bounds that
/// treat those as independent still hold, but an exponential sum no longer splits into a factor for each mode.
/// </summary>
internal sealed class CoefficientRamps
{
    private readonly double[]?[] _positions;
    private readonly double[] _starts;
    private readonly List<(int Variable, double Rise)>[] _rises;
    private int _variables;

    public CoefficientRamps(TermCoefficients coefficients)
    {
        Parameters = coefficients.Parameters;
        _positions = new double[]?[_variables = Parameters.Count + 1];
        _starts = new double[coefficients.Products.Count];
        _rises = [.. _starts.Select(_ => new List<(int, double)>())];
        foreach (var (term, products) in coefficients.Products.Index())
        {
            foreach (var group in products.GroupBy(OnlyParameter))
            {
                if (group.Key is { } k)
                {
                    AddFunction(term, k + 1, [.. Enumerable.Range(0, Parameters[k].Count)
                        .Select(i => group.Sum(product => product.Scale * product.Factors[k]![i]))]);
                    continue;
                }

                foreach (var (low, high) in group.Select(Range))
                    Add(term, high > low ? _variables++ : 0, low, high);
            }
        }
    }

    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>Whether the variables are the modes, so that A(p) = A₀ + Σ gₖ(pₖ) Aₖ.</summary>
    public bool Splits => _variables == _positions.Length;

    /// <summary>A mode's variable at each value of its parameter, and one minus it.</summary>
    public (double[] Up, double[] Down) Positions(int mode)
    {
        double[] up = _positions[mode] ?? new double[Parameters[mode - 1].Count];
        return (up, _positions[mode] is null ? up : Array.ConvertAll(up, t => 1 - t));
    }

    /// <summary>The variables on which a row depends, ascending.</summary>
    public int[] VariablesOf(Stencil stencil)
    {
        var variables = new SortedSet<int>();
        foreach (int term in stencil.Terms)
            _rises[term].ForEach(rise => variables.Add(rise.Variable));
        return [.. variables];
    }

    /// <summary>An entry of a row, with a rise for each of the row's variables.</summary>
    public Ramp OfEntry(Stencil stencil, int entry, int[] variables)
    {
        var ramp = Ramp.Zero(variables.Length);
        for (int place = 0; place < stencil.Terms.Length; place++)
        {
            double value = stencil.ValuesAt(place)[entry];
            ramp.Start += _starts[stencil.Terms[place]] * value;
            foreach (var (variable, rise) in _rises[stencil.Terms[place]])
                ramp.Rises[Array.BinarySearch(variables, variable)] += rise * value;
        }

        return ramp;
    }

    private static int? OnlyParameter(Product product) => product.Factors.Count(factor => factor is not null) == 1
        ? Array.FindIndex(product.Factors, factor => factor is not null)
        : null;

    private static (double Low, double High) Range(Product product)
    {
        double low = product.Scale, high = low;
        foreach (double[] factor in product.Factors.OfType<double[]>())
        {
            double[] ends = [low * factor.Min(), low * factor.Max(), high * factor.Min(), high * factor.Max()];
            (low, high) = (ends.Min(), ends.Max());
        }

        return (low, high);
    }

    private void AddFunction(int term, int mode, double[] values)
    {
        const double Rounding = 1e-10;
        double low = values.Min(), high = values.Max();
        if (!(high > low))
        {
            _starts[term] += low;
            return;
        }

        double[] own = Array.ConvertAll(values, value => (value - low) / (high - low));
        var pairs = own.Zip(_positions[mode] ??= own);
        if (pairs.All(pair => Math.Abs(pair.First - pair.Second) < Rounding))
            Add(term, mode, low, high);
        else if (pairs.All(pair => Math.Abs(pair.First + pair.Second - 1) < Rounding))
            Add(term, mode, high, low);
        else
            Add(term, _variables++, low, high);
    }

    private void Add(int term, int variable, double atZero, double atOne)
    {
        _starts[term] += atZero;
        if (atOne != atZero)
            _rises[term].Add((variable, atOne - atZero));
    }
}
