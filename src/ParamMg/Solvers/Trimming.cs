namespace ParamMg.Solvers;

/// <summary>Finds how far a converged iterate may be truncated, by some measure such as its misfit or error.</summary>
internal static class Trimming
{
    private const int Attempts = 4;

    // Shares of the limit. What passes leaves room for the error of the measure.
    private const double Passing = 0.93, Aim = 0.88, NearEnough = 0.82;

    // A budget that has cost nothing tells nothing of what a larger one will.
    private const double MostGrowth = 4;

    // Budgets that differ by less than this factor drop the same directions.
    private const double Finest = 1.08;

    /// <summary>The largest budget that was found to pass, or 0, and the measure after it.</summary>
    /// <param name="limit">The measure that must not be exceeded.</param>
    /// <param name="untrimmed">The measure of the iterate as it is.</param>
    /// <param name="budget">The budget to try first.</param>
    /// <param name="measureAfter">The measure of the iterate truncated with a budget.</param>
    public static (double Budget, double Measure) Find(
        double limit, double untrimmed, double budget, Func<double, double> measureAfter)
    {
        // What is cut off is about orthogonal to what was there.
        double Added(double measure) => Math.Sqrt(Math.Max((measure * measure) - (untrimmed * untrimmed), 0));
        double passed = 0, failed = double.PositiveInfinity, reached = untrimmed;
        for (int i = 0; i < Attempts && reached < NearEnough * limit && Finest * Finest * passed < failed; i++)
        {
            double measure = measureAfter(budget);
            if (measure <= Passing * limit)
                (passed, reached) = (budget, measure);
            else
                failed = budget;

            budget *= double.MinNumber(Added(Aim * limit) / Added(measure), MostGrowth);
            if (passed > 0 && double.IsFinite(failed) && !(budget > Finest * passed && Finest * budget < failed))
                budget = Math.Sqrt(passed * failed);
        }

        return (passed, reached);
    }
}
