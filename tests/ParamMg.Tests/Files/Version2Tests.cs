using ParamMg.Files;
using static ParamMg.Tests.Files.FileAssert;
using static ParamMg.Tests.Solutions.TestSolutions;

namespace ParamMg.Tests.Files;

/// <summary>
/// The first release with format version 2 solved the problem files of the same names in Samples, and wrote these
/// files. Never write them again: every later release must pass these tests as they stand.
/// </summary>
public class Version2Tests
{
    [Fact]
    public void ContinuousParametersGroupsAndAnOutputWithTermsStillGiveTheirValues()
    {
        var solution = SolutionFile.Load(Sample("continuous-version-2.npz"));
        var force = solution.Statistics("force");

        AssertClose([0.02 / 2.7, 0.02 / 2.7], solution.Evaluate(0.7, 0.02, 2), 1e-7);
        AssertClose([4000], solution.EvaluateOutputs(1.9, 4000, 1), 1e-7);
        AssertClose([(1e5 - 1e-3) / Math.Log(1e8), 1], [force.Mean, force.Sobol("inputs").First], 1e-7);
        Assert.Equal([true, true, false], solution.Parameters.Select(parameter => parameter.IsContinuous));
        Assert.Null(solution.WarningAt(0.7, 0.02, 2));
        Assert.NotNull(solution.WarningAt(0.7, 0.02, 1.5));
    }

    [Fact]
    public void ASolutionInTimeStillGivesItsValues()
    {
        var solution = SolutionFile.Load(Sample("in-time-version-2.npz"));

        AssertClose([(1 - Math.Pow(1 + (1.3 / 4), -3)) / 1.3], solution.At(0.75).EvaluateOutputs(1.3), 1e-7);
    }

    [Fact]
    public void AMeshAndAnOutputWithASignalStillGiveTheirValues()
    {
        var solution = SolutionFile.Load(Sample("mesh-version-2.npz"));

        AssertClose([0.75 * 6 / 2], solution.EvaluateOutputs(2, 0.75), 1e-7);
        Assert.Equal("Three nodes", solution.Title);
        Assert.Equal([0, 0, 1, 0, 0, 2], solution.Mesh.Coordinates.ToArray());
        Assert.Equal([0, 1, 2], solution.Mesh.Cells.ToArray());
    }

    [Fact]
    public void AGridWithAFilmStillGivesItsValues()
    {
        var solution = SolutionFile.Load(Sample("film-version-2.npz"));

        AssertClose([0.15, 0.3, 0.45, 0.6], solution.Evaluate(1.5), 1e-7);
    }
}
