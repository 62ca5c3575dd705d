using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Tensor;

/// <summary>
/// An affine function on the parameter grid: its value where every parameter is lowest, and for each term of a stencil
/// what it gains as that term's parameter goes to its highest value.
/// </summary>
internal sealed class Ramp(double start, double[] rises)
{
    public double Start { get; set; } = start;

    public double[] Rises { get; } = rises;

    public double Minimum => Extreme(-1);

    public double Maximum => Extreme(1);

    public static Ramp Zero(int terms) => new(0, new double[terms]);

    public static Ramp OfEntry(Stencil stencil, int entry, IReadOnlyList<Parameter> parameters)
    {
        var ramp = Zero(stencil.Terms.Length);
        for (int place = 0; place < stencil.Terms.Length; place++)
        {
            var values = stencil.Terms[place] == 0 ? [1] : parameters[stencil.Terms[place] - 1].ValueSpan;
            ramp.Start += values[0] * stencil.ValuesAt(place)[entry];
            ramp.Rises[place] = (values[^1] - values[0]) * stencil.ValuesAt(place)[entry];
        }

        return ramp;
    }

    private double Extreme(int sign)
    {
        double value = Start;
        foreach (double rise in Rises)
            value += sign * rise > 0 ? rise : 0;
        return value;
    }
}
