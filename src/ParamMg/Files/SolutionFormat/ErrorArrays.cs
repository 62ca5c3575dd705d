using ParamMg.Files.NumPy;
using ParamMg.Files.Storage;
using ParamMg.Solutions;

namespace ParamMg.Files.SolutionFormat;

/// <summary>The arrays that hold a solution's measured errors. A file may lack them all.</summary>
internal static class ErrorArrays
{
    public static void Write(NpzWriter archive, SolveReport report)
    {
        if (report.TimeStepError is { } ofStep)
            archive.Add("time_step_error", ofStep);
        if (report.Error is not { } error)
            return;

        void Add(string name, IEnumerable<double> numbers)
        {
            double[] array = [.. numbers];
            archive.Add(name, array, array.Length);
        }

        archive.Add("error", error);
        archive.Add("requested_error", report.RequestedError ?? double.NaN);
        archive.Add("worst_error", report.WorstError ?? double.NaN);
        archive.Add("residual_kind", report.ResidualKind == ResidualKind.Exact ? "exact" : "sampled");
        archive.Add("linear_solver", report.LinearSolver);
        Add("output_errors", report.OutputErrors);
        Add("output_noise", report.OutputNoise);
        Add("worst_point", report.WorstPoint);
        Add("sample_history", report.SampleHistory);
        Add("interpolation_errors", report.InterpolationErrors.SelectMany(static gaps => gaps));
        int[] lengths = [.. report.InterpolationErrors.Select(static gaps => gaps.Count)];
        archive.Add("interpolation_lengths", lengths, lengths.Length);
    }

    public static SolveReport Read(NpzReader archive, SolveReport report)
    {
        if (archive.Has("time_step_error"))
            report = report with { TimeStepError = archive.Number<double>("time_step_error") };
        if (!archive.Has("error"))
            return report;
        return report with
        {
            Error = archive.Number<double>("error"),
            RequestedError = archive.Number<double>("requested_error"),
            WorstError = archive.Number<double>("worst_error"),
            ResidualKind = archive.Text("residual_kind") == "exact" ? ResidualKind.Exact : ResidualKind.Sampled,
            LinearSolver = archive.Text("linear_solver"),
            OutputErrors = archive.Numbers<double>("output_errors"),
            OutputNoise = archive.Numbers<double>("output_noise"),
            WorstPoint = archive.Numbers<double>("worst_point"),
            SampleHistory = archive.Numbers<double>("sample_history"),
            InterpolationErrors =
                Split(archive.Numbers<double>("interpolation_errors"), archive.Numbers<int>("interpolation_lengths")),
        };
    }

    private static double[][] Split(double[] all, int[] lengths)
    {
        if (Array.Exists(lengths, static length => length < 0) || lengths.Sum(static n => (long)n) != all.Length)
            throw Place.Damaged("its interpolation errors do not have the lengths that it states");
        int end = 0;
        return Array.ConvertAll(lengths, length => all[end..(end += length)]);
    }
}
