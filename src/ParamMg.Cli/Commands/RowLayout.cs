using ParamMg.Files.Export;
using ParamMg.Problems;
using ParamMg.Solutions;

namespace ParamMg.Cli.Commands;

/// <summary>The rows that eval and batch write: fields, or the outputs of what is in the file at a path.</summary>
internal static class RowLayout
{
    public static FieldLayout Of(Problem problem, string path, bool ofOutputs) =>
        Of(path, problem.Parameters, problem.Unknowns, ofOutputs ? problem.Outputs : null) with
        {
            Grid = problem.Grid,
            Scene = problem.Scene,
        };

    public static FieldLayout Of(Solution solution, string path, bool ofOutputs) =>
        Of(path, solution.Parameters, solution.Unknowns, ofOutputs ? solution.Outputs : null) with
        {
            Grid = solution.Grid,
            Scene = solution.Scene,
        };

    private static FieldLayout Of(
        string path, IReadOnlyList<Parameter> parameters, int unknowns, IReadOnlyList<Output>? outputs)
    {
        if (outputs is [])
        {
            throw new InputException(
                $"{path} has no outputs. Add an [[output]] table to the problem, or leave out --outputs.");
        }

        return new FieldLayout(outputs?.Count ?? unknowns)
        {
            Parameters = [.. parameters.Select(parameter => parameter.Name)],
            Outputs = outputs?.Select(output => output.Name).ToArray(),
            BoundaryParameters = parameters,
        };
    }
}
