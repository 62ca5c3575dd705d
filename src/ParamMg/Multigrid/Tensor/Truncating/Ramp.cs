namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// An affine function of some of the variables of <see cref="CoefficientRamps"/>: its value where all are 0, and what
/// it gains as each goes to 1.
/// </summary>
internal sealed class Ramp(double start, double[] rises)
{
    public double Start { get; set; } = start;

    public double[] Rises { get; } = rises;

    public double Minimum => Extreme(-1);

    public double Maximum => Extreme(1);

    public static Ramp Zero(int variables) => new(0, new double[variables]);

    private double Extreme(int sign)
    {
        double value = Start;
        foreach (double rise in Rises)
            value += sign * rise > 0 ? rise : 0;
        return value;
    }
}
