namespace ParamMg.Tensors;

/// <summary>What a truncation may lose. The looser of the two tolerances decides, and the cap overrules both.</summary>
/// <param name="Relative">The error allowed, as a share of the tensor's norm.</param>
/// <param name="Absolute">The error allowed.</param>
/// <param name="MaxRank">The largest rank of any node.</param>
internal readonly record struct Accuracy(double Relative, double Absolute = 0, int MaxRank = int.MaxValue)
{
    public double Budget(double norm) => Math.Max(Relative * norm, Absolute);
}

/// <summary>What a truncation did.</summary>
/// <param name="Norm">The norm of the tensor before it.</param>
/// <param name="Error">A bound on the norm of what was dropped.</param>
/// <param name="RankCapHit">Whether the cap dropped more than the tolerances allow.</param>
internal readonly record struct Truncated(double Norm, double Error, bool RankCapHit);
