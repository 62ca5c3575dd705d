using ParamMg.Solutions;

namespace ParamMg.CApi;

/// <summary>parammg_report. New members go at the end.</summary>
internal readonly unsafe struct Report(SolveReport report, int rank, Handle owner)
{
    /// <summary>The size of the first version of this struct, which every caller knows.</summary>
    private const int FirstSize = 64;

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

    /// <summary>Fills the struct as the caller's header declares it, be that older or newer than ours.</summary>
    public void CopyTo(byte* destination, nuint size)
    {
        Arguments.Require(destination, "the report");
        if (size is < FirstSize or > ushort.MaxValue)
            throw new InputException($"The size of the report is given as {size}. Pass sizeof(parammg_report).");
        var known = this;
        var target = new Span<byte>(destination, (int)size);
        target.Clear();
        new ReadOnlySpan<byte>(&known, Math.Min(sizeof(Report), target.Length)).CopyTo(target);
    }
}
