using System.Runtime.InteropServices;
using ParamMg.Files.Export;
using ParamMg.Problems;
using ParamMg.Report;
using ParamMg.Report.Fields;
using ParamMg.Solutions;
using static ParamMg.CApi.Arguments;

namespace ParamMg.CApi;

/// <summary>The functions on whole fields: their statistics, and files to look at.</summary>
internal static unsafe class FieldExports
{
    [UnmanagedCallersOnly(EntryPoint = "parammg_field_statistics")]
    public static Status Statistics(nint solution, double* mean, double* variance, long length) =>
        SolutionHandle.With(solution, handle =>
        {
            if (mean != null)
                Return(handle.Solution.MeanField(), mean, length);
            if (variance != null)
                Return(handle.Solution.VarianceField(), variance, length);
        });

    [UnmanagedCallersOnly(EntryPoint = "parammg_field_sobol")]
    public static Status Sobol(
        nint solution, byte* names, double* first, double* total, long length, int* unresolved) =>
        SolutionHandle.With(solution, handle =>
        {
            var fields = handle.Solution.SobolFields(Lines(names));
            ReturnIfWanted(fields.First, first, length);
            ReturnIfWanted(fields.Total, total, length);
            ReturnIfWanted(fields.Unresolved, unresolved);
        });

    [UnmanagedCallersOnly(EntryPoint = "parammg_field_save")]
    public static Status Save(nint solution, byte* path, byte* name, double* values) =>
        SolutionHandle.With(solution, handle =>
        {
            var layout = LayoutOf(handle.Solution, name) with { IsSingle = true };
            using var writer = FieldFiles.Create(FilePath(path), layout);
            writer.Write([], Input(values, layout.Length));
            writer.Commit();
        });

    [UnmanagedCallersOnly(EntryPoint = "parammg_field_save_series")]
    public static Status SaveSeries(nint solution, byte* path, byte* name, int count, double* times, double* values) =>
        SolutionHandle.With(solution, handle =>
        {
            if (count < 1)
                throw new InputException($"The series has {count} fields. Give at least one.");
            Problems.Require.Finite(times == null ? [] : Input(times, count), "the times");
            var layout = LayoutOf(handle.Solution, name) with { Parameters = times == null ? [] : [TimeSteps.Name] };
            using var writer = FieldFiles.Create(FilePath(path), layout);
            for (long i = 0; i < count; i++)
            {
                var field = Input(values + (i * layout.Length), layout.Length, nameof(values));
                writer.Write(times == null ? [] : [times[i]], field);
            }

            writer.Commit();
        });

    [UnmanagedCallersOnly(EntryPoint = "parammg_solution_save_html")]
    public static Status SaveHtml(nint solution, byte* path, byte* title) => SolutionHandle.With(
        solution, handle => HtmlReport.Save(handle.Solution, FilePath(path), Marshal.PtrToStringUTF8((nint)title)));

    private static FieldLayout LayoutOf(Solution solution, byte* name) => new(solution.Unknowns)
    {
        Grid = solution.Grid,
        Scene = solution.Scene,
        Name = Text(name),
        Kind = FieldKind.Unknown,
    };
}
