namespace ParamMg.Samples.Direct;

/// <summary>
/// Cuts an elimination tree into two sets of subtrees of about equal weight, and a trunk above them. Substitution in
/// one set never waits for the other. More sets would lengthen the trunk, which one thread must do alone.
/// </summary>
internal static class Branches
{
    public const int Count = 2;

    // The trunk is tried at up to this share of the weight.
    private const double HeaviestTrunk = 0.4;

    /// <summary>The branch of each column, or <see cref="Count"/> for the trunk.</summary>
    /// <param name="parents">Each column's parent, which comes later, or −1.</param>
    /// <param name="weights">The work of each column, which is positive.</param>
    public static int[] Of(int[] parents, long[] weights)
    {
        long[] below = [.. weights];
        for (int k = 0; k < parents.Length; k++)
        {
            if (parents[k] >= 0)
                below[parents[k]] += below[k];
        }

        // The trunk is always the columns with the heaviest subtrees. It grows until the others can be balanced.
        int[] heaviest = [.. Enumerable.Range(0, parents.Length).OrderByDescending(k => below[k])];
        var branches = new int[parents.Length];
        long total = weights.Sum(), left = total;
        foreach (int k in heaviest)
        {
            if (below[k] * (Count + 1) <= left || total - left >= HeaviestTrunk * total)
                break;
            (branches[k], left) = (Count, left - weights[k]);
        }

        var loads = new long[Count];
        foreach (int k in heaviest.Where(k => branches[k] < Count))
        {
            bool isTop = parents[k] < 0 || branches[parents[k]] == Count;
            branches[k] = isTop ? Array.IndexOf(loads, loads.Min()) : branches[parents[k]];
            loads[branches[k]] += isTop ? below[k] : 0;
        }

        return branches;
    }
}
