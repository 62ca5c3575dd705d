using System.Runtime.InteropServices;
using ParamMg.Files;
using ParamMg.Report;
using ParamMg.Solutions;
using ParamMg.Solvers;
using static ParamMg.CApi.Arguments;
using static ParamMg.CApi.SolutionHandle;

namespace ParamMg.CApi;

/// <summary>The functions that make and use solutions.</summary>
internal static unsafe class SolutionExports
{
    // It differs from point to point, so the handle cannot keep them all.
    [ThreadStatic]
    private static CString? s_warning;

    [UnmanagedCallersOnly(EntryPoint = "parammg_solve")]
    public static Status Solve(nint problem, nint options, nint callback, nint userData, nint* solution) =>
        Boundary.Run(() =>
        {
            var handle = Handle.Create(solution, () => new SolutionHandle(Run(problem, options, callback, userData)));
            if (handle.Shortfall is { } shortfall)
                throw new StatusException(Status.NotConverged, shortfall);
        });

    [UnmanagedCallersOnly(EntryPoint = "parammg_solution_load")]
    public static Status Load(byte* path, nint options, nint* solution) =>
        Boundary.Run(() => Handle.Create(solution, () =>
        {
            var chosen = OptionsHandle.Over(new SolverOptions(), options);
            return new SolutionHandle(SolutionFile.Load(FilePath(path)).Using(chosen.Backend, chosen.Threads));
        }));

    [UnmanagedCallersOnly(EntryPoint = "parammg_solution_save")]
    public static Status Save(nint solution, byte* path) =>
        With(solution, handle => SolutionFile.Save(handle.Solution, FilePath(path)));

    [UnmanagedCallersOnly(EntryPoint = "parammg_solution_free")]
    public static Status Free(nint solution) => Handle.Free<SolutionHandle>(solution);

    [UnmanagedCallersOnly(EntryPoint = "parammg_solution_sizes")]
    public static Status Sizes(nint solution, int* unknowns, int* parameters, int* outputs) =>
        With(solution, handle => handle.DescribeSizes(unknowns, parameters, outputs));

    [UnmanagedCallersOnly(EntryPoint = "parammg_solution_parameter")]
    public static Status ParameterAt(nint solution, int index, nint* name, double* minimum, double* maximum) =>
        With(solution, handle => handle.DescribeParameter(index, name, minimum, maximum));

    [UnmanagedCallersOnly(EntryPoint = "parammg_solution_output")]
    public static Status OutputAt(nint solution, int index, nint* name) =>
        With(solution, handle => handle.DescribeOutput(index, name));

    [UnmanagedCallersOnly(EntryPoint = "parammg_solution_report")]
    public static Status GetReport(nint solution, byte* report, nuint size) => With(solution, handle => ReturnStruct(
        new ReportStruct(handle.Solution.Report, handle.Solution.Tensor.Ranks.Max(), handle), ReportStruct.FirstSize,
        report, size, "report"));

    [UnmanagedCallersOnly(EntryPoint = "parammg_solution_errors")]
    public static Status Errors(nint solution, double* outputErrors, double* worstPoint, long length) =>
        With(solution, handle =>
        {
            // Earlier versions did not measure errors.
            static IReadOnlyList<double> Known(IReadOnlyList<double> values, int count) =>
                values.Count == count ? values : [.. Enumerable.Repeat(double.NaN, count)];
            ReturnIfWanted(Known(handle.Solution.Report.OutputErrors, handle.Outputs.Count), outputErrors, length);
            int coordinates = handle.Parameters.Count(parameter => !parameter.IsTime);
            ReturnIfWanted(Known(handle.Solution.Report.WorstPoint, coordinates), worstPoint, length);
        });

    [UnmanagedCallersOnly(EntryPoint = "parammg_solution_warning")]
    public static Status Warning(nint solution, long count, double* points, nint* warning) => With(solution, handle =>
    {
        Require(warning, "the place for the text");
        var (doubts, width) = (new EvalDoubts(handle.Solution), handle.Parameters.Count);
        for (long i = 0; i < count; i++)
        {
            var point = Input(points + (i * width), width, nameof(points)).ToArray();
            handle.Solution.CheckPoint(point);
            doubts.Note(point);
        }

        s_warning = doubts.Warning is { } text ? new CString(text) : null;
        *warning = (nint)(s_warning is null ? CString.Literal(""u8) : s_warning.Pointer);
    });

    [UnmanagedCallersOnly(EntryPoint = "parammg_evaluate")]
    public static Status Evaluate(
        nint solution, int quantity, long count, double* points, double* results, long length) =>
        With(solution, handle =>
        {
            bool outputs = WantsOutputs(quantity, handle.Outputs.Count);
            int width = outputs ? handle.Outputs.Count : handle.Unknowns, parameters = handle.Parameters.Count;
            RequireRoom(results, length, count, width);

            // C's arrays can be longer than a span.
            int most = Math.Max(1, (1 << 28) / Math.Max(width, parameters));
            for (long first = 0; first < count; first += most)
            {
                int rows = (int)Math.Min(most, count - first);
                var some = Input(points + (first * parameters), rows * parameters, nameof(points));
                var destination = new Span<double>(results + (first * width), rows * width);
                if (outputs)
                    handle.Solution.EvaluateOutputs(some, destination);
                else
                    handle.Solution.Evaluate(some, destination);
            }
        });

    [UnmanagedCallersOnly(EntryPoint = "parammg_derivative")]
    public static Status Derivative(
        nint solution, int quantity, int parameter, double* point, double* results, long length) =>
        With(solution, handle =>
        {
            Item(handle.Parameters, parameter, "parameter");
            var at = Input(point, handle.Parameters.Count);
            Return(WantsOutputs(quantity, handle.Outputs.Count)
                ? handle.Solution.OutputDerivatives(parameter, at)
                : handle.Solution.Derivative(parameter, at), results, length);
        });

    [UnmanagedCallersOnly(EntryPoint = "parammg_output_statistics")]
    public static Status OutputStatistics(
        nint solution, byte* output, double* mean, double* variance, double* first, double* total, long length) =>
        With(solution, handle => StatisticsHandle.ReturnMoments(
            handle.Solution.Statistics(Text(output)), mean, variance, first, total, length));

    private static Solution Run(nint problem, nint options, nint callback, nint userData)
    {
        var handle = Handle.Get<ProblemHandle>(problem);
        var progress = new ProgressCallback(callback, userData);
        var chosen = OptionsHandle.Over(handle.Defaults, options) with { StopToken = progress.StopToken };
        try
        {
            var solution = Solver.Solve(handle.Build(), chosen, progress, progress.CancelToken);
            progress.CancelToken.ThrowIfCancellationRequested();
            return solution;
        }
        catch (OperationCanceledException)
        {
            throw ProgressCallback.Cancelled();
        }
    }
}
