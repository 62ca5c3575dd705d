using ParamMg.Problems;

namespace ParamMg.Samples.Marching;

/// <summary>
/// The matrices of a march as one steady system, A(p) + M(p) / h. The length h takes the place of time as the last
/// parameter, so one solver serves both steps of BDF2, a finer march, and the steady state at h = ∞.
/// </summary>
internal static class StepSystem
{
    public static AffineSystem Of(AffineSystem system)
    {
        var time = system.Time!;
        int last = system.Parameters.Count - 1;
        Expression[] coefficients = [.. system.Coefficients.Select((coefficient, term) =>
            time.IsMass[term] ? coefficient / Expression.OfParameter(last) : coefficient)];
        var step = new Parameter("step", [time.Step], [1], Spacing.Listed, time.Step, time.Step);
        var steps = new AffineSystem(
            system.Matrix, coefficients, [], [.. system.Parameters.Take(last), step], system.Grid, system.Kind)
        {
            KnownDefinite = system.KnownDefinite,
            NodalTerms = system.NodalTerms,
            Exact = system.Exact?.PlusMass(Expression.One / Expression.OfParameter(last)),
        };
        return system.NearNullSpace is { } space ? steps.With(space) : steps;
    }
}
