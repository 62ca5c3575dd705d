using ParamMg.Multigrid.Levels;
using ParamMg.Problems;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// Where along one parameter the errors of an approximation gather. The solution is rational in p, with poles where
/// A(p) turns singular; the diagonal of A says roughly where those are. In the logarithm of the distances to them,
/// errors follow the arcsine law, as they do at the ends of an interval for polynomials.
/// </summary>
/// <param name="Cumulative">The probability of each value or an earlier one.</param>
/// <param name="Middle">The value at which the contrast to both ends is about the same.</param>
/// <param name="Contrast">The logarithm of the most that the range changes the ratio of two diagonal entries.</param>
internal sealed record ValueDensity(double[] Cumulative, double Middle, double Contrast)
{
    public double ProbabilityOf(int index) => Cumulative[index] - (index == 0 ? 0 : Cumulative[index - 1]);

    public static ValueDensity[] OfEachParameter(AffineSystem system)
    {
        double[] centre = Hierarchy.Centre(system.Parameters);
        double[] rise = new double[system.Matrix.Terms], fall = new double[system.Matrix.Terms];
        for (int id = 0; id < system.Matrix.Stencils.Count; id++)
        {
            var stencil = system.Matrix.Stencils[id];
            int entry = stencil.DiagonalEntry;
            double diagonal = 0;
            for (int place = 0; place < stencil.Terms.Length; place++)
            {
                int term = stencil.Terms[place];
                diagonal += stencil.ValuesAt(place)[entry] * (term == 0 ? 1 : centre[term - 1]);
            }

            for (int place = 0; place < stencil.Terms.Length; place++)
            {
                int term = stencil.Terms[place];
                double slope = stencil.ValuesAt(place)[entry] / diagonal;
                (rise[term], fall[term]) = (Math.Max(rise[term], slope), Math.Min(fall[term], slope));
            }
        }

        return [.. system.Parameters.Select((p, k) => Of(p.ValueSpan, centre[k], rise[k + 1], fall[k + 1]))];
    }

    private static ValueDensity Of(ReadOnlySpan<double> values, double centre, double rise, double fall)
    {
        const double NearestPole = 1e-12;
        var place = new double[values.Length];
        for (int i = 0; i < place.Length; i++)
        {
            double offset = values[i] - centre;
            place[i] = Math.Log(
                Math.Max(1 + (rise * offset), NearestPole) / Math.Max(1 + (fall * offset), NearestPole));
        }

        double contrast = place[^1] - place[0];
        if (!(contrast > 1e-6))
            values.CopyTo(place);

        var cumulative = new double[values.Length];
        for (int i = 0; i + 1 < place.Length; i++)
        {
            double share = (((place[i] + place[i + 1]) / 2) - place[0]) / (place[^1] - place[0]);
            cumulative[i] = Math.Acos(Math.Clamp(1 - (2 * share), -1, 1)) / Math.PI;
        }

        cumulative[^1] = 1;
        return new ValueDensity(cumulative, values[Array.FindIndex(cumulative, static sum => sum >= 0.5)], contrast);
    }
}
