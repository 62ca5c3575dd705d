using ParamMg.Dense;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// The inner products from which ‖f − A(p) U c‖² follows for a basis U. With δₖ = pₖ − mean, the operator is
/// Z₀ + Σ δₖZₖ on U, where Z₀ holds the mean and the parameters that U already covers. A block that is absent is zero,
/// as it is for two subdomains that do not touch.
/// </summary>
internal sealed class ResidualGram
{
    /// <summary>For i &lt; j, ZᵢᵀZⱼ + ZⱼᵀZᵢ; for i = j, ZᵢᵀZᵢ. All are symmetric.</summary>
    public Dictionary<(int I, int J), Matrix> Pairs { get; } = [];

    /// <summary>Zⱼᵀ times each load term.</summary>
    public Dictionary<int, Matrix> Loads { get; } = [];

    public static (int I, int J) Key(int i, int j) => i <= j ? (i, j) : (j, i);

    public Matrix? Pair(int i, int j) => Pairs.TryGetValue(Key(i, j), out var block) ? block : null;

    /// <summary>Adds another part's sums to these.</summary>
    public void Add(ResidualGram other)
    {
        foreach (var (key, block) in other.Pairs)
        {
            if (!Pairs.TryAdd(key, block))
                Pairs[key].Add(1, block);
        }

        foreach (var (term, block) in other.Loads)
        {
            if (!Loads.TryAdd(term, block))
                Loads[term].Add(1, block);
        }
    }
}
