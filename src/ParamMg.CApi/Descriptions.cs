using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using ParamMg.Problems;
using ParamMg.Report;

namespace ParamMg.CApi;

/// <summary>All that is known of a problem or a solution, as JSON, which can grow under the same header.</summary>
internal static unsafe class Descriptions
{
    [UnmanagedCallersOnly(EntryPoint = "parammg_problem_describe")]
    public static Status OfProblem(nint problem, nint* text) =>
        Describe<ProblemHandle>(problem, text, (json, handle) =>
        {
            var built = handle.Build();
            WriteShape(json, handle, built.Title, built.Grid);
            json.Array("notes", built.Notes, json.WriteStringValue);
            json.Array("nodes", handle.Numbering, label => json.WriteNumberValue(label.Node));
            json.Array("components", handle.Numbering, label => json.WriteNumberValue(label.Component));
        });

    [UnmanagedCallersOnly(EntryPoint = "parammg_solution_describe")]
    public static Status OfSolution(nint solution, nint* text) =>
        Describe<SolutionHandle>(solution, text, (json, handle) =>
        {
            WriteShape(json, handle, handle.Solution.Title, handle.Solution.Grid);
            json.WriteString("shortfall", handle.Shortfall);
            json.WriteString("step_warning", Wording.StepWarning(handle.Solution));
            json.Object("report", () => SolveJson.Write(json, handle.Solution));
        });

    private static Status Describe<T>(nint number, nint* text, Action<Utf8JsonWriter, T> write)
        where T : Handle => Boundary.Run(() =>
    {
        var handle = Handle.Get<T>(number);
        Arguments.Require(text, "the place for the text");
        var bytes = JsonMembers.Serialise(json => write(json, handle));
        *text = (nint)handle.Keep(Encoding.UTF8.GetString(bytes.WrittenSpan));
    });

    private static void WriteShape(Utf8JsonWriter json, DescribedHandle handle, string? title, Grid? grid)
    {
        json.WriteString("title", title);
        json.WriteNumber("unknowns", handle.Unknowns);
        var axes = grid is null ? [handle.Unknowns] : Enumerable.Range(0, grid.Dimension).Select(grid.UnknownsAlong);
        json.Array("shape", axes.Reverse(), json.WriteNumberValue);
        json.WriteBoolean("in_time", handle.Parameters is [.., { IsTime: true }]);
        json.Array("outputs", handle.Outputs, output => json.WriteStringValue(output.Name));
        json.Objects("parameters", handle.Parameters, parameter =>
        {
            json.WriteString("name", parameter.Name);
            json.WriteString("group", parameter.Group);
            json.WriteString("distribution", Wording.Row(parameter)[^1]);
            json.WriteBoolean("continuous", parameter.IsContinuous);
            json.Number("minimum", parameter.Minimum);
            json.Number("maximum", parameter.Maximum);
            json.Array("values", parameter.Values, json.Value);
            json.Array("weights", parameter.Weights, json.Value);
        });
    }
}
