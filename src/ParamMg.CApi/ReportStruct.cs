using ParamMg.Solutions;

namespace ParamMg.CApi;

/// <summary>parammg_report. New members go at the end.</summary>
internal readonly unsafe struct ReportStruct(SolveReport report, int rank, Handle owner)
{
    /// <summary>The size of the first version of this struct, which every caller knows.</summary>
    public const int FirstSize = 64;

    public readonly double Residual = report.Residual;
    public readonly double Tolerance = report.Tolerance;
    public readonly double Seconds = report.Seconds;
    public readonly int Converged = report.Converged ? 1 : 0;
    public readonly StopReason StopReason = report.StopReason;
    public readonly int Iterations = report.Iterations;
    public readonly int Rank = rank;
    public readonly byte* Method = owner.Keep(report.Method);
    public readonly byte* Backend = owner.Keep(report.Backend);
    public readonly byte* Notes = owner.Keep(string.Join('\n', report.Notes));
    public readonly double Error = report.Error ?? double.NaN;
    public readonly double RequestedError = report.RequestedError ?? double.NaN;
    public readonly double WorstError = report.WorstError ?? double.NaN;
    public readonly byte* LinearSolver = owner.Keep(report.LinearSolver);
    public readonly ResidualKind ResidualKind = report.ResidualKind;
    public readonly double TimeStepError = report.TimeStepError ?? double.NaN;
}
