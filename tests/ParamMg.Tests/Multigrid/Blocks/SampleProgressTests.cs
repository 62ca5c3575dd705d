using ParamMg.Multigrid.Blocks;

namespace ParamMg.Tests.Multigrid.Blocks;

public class SampleProgressTests
{
    /// <summary>The error before a step is about the sum of the steps from there on.</summary>
    [Theory]
    [InlineData(false, new[] { 1, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6 })]
    [InlineData(true, new[] { 1, 1e-6, 3e-8, 1e-9, 3e-11 })]
    [InlineData(true, new[] { 1, 0.54, 1.7e-3, 4.8e-4, 1.1e-4, 1.3e-5, 1.8e-6 })]
    [InlineData(true, new[] { 1, 1.4, 5.4e-3, 1.2e-3, 1.3e-4, 8e-6, 3e-6 })]
    public void ALuckyStepDoesNotHideTheErrorThatIsLeft(bool nested, double[] steps)
    {
        var progress = new SampleProgress(1e-12);
        for (int k = 0; k < steps.Length - 1; k++)
        {
            // The residual of a penalty shows nothing.
            progress.Record(steps[k], Math.Pow(1e-3, k + 1));
            if (nested && k == 0)
                progress.ForgetRate();
            if (k > 0)
                Assert.InRange(progress.Error, steps[(k + 1)..].Sum() / 2, 20 * Math.Max(steps[k - 1], steps[k]));
        }
    }
}
