using ParamMg.Report;
using ParamMg.Solutions;

namespace ParamMg.Tests.Report;

public class WordingTests
{
    [Theory]
    [InlineData(1e-9, 1e-5, "Loosen --tol, or ask for --error alone.")]
    [InlineData(1e-3, 1e-9, "loosen --error.")]
    [InlineData(1e-3, 1e-5, "loosen --error and --tol.")]
    public void TheRemedyForStagnationNamesWhatWasMissed(double error, double residual, string remedy)
    {
        var report = new SolveReport { StopReason = StopReason.Stagnated, RequestedError = 1e-5, Tolerance = 1e-6 };

        Assert.EndsWith(
            remedy, Wording.Remedy(report with { Error = error, Residual = residual }), StringComparison.Ordinal);
    }
}
