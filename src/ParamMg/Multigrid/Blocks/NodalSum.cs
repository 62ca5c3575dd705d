using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>Σₜ θₜ vₜ in every lane, for functions vₜ on the nodes of a grid. Threads share it.</summary>
internal sealed class NodalSum
{
    // The sums of so many nodes stay in cache while the terms pass by.
    private const int NodesInPiece = 2048;

    // The factors of so many terms fit into the registers.
    private const int TermsTogether = 4;

    private readonly Summand[] _summands;

    /// <summary>A term whose function is null adds nothing.</summary>
    public NodalSum(IEnumerable<double[]?> functions) => _summands =
    [
        .. from term in functions.Index()
           let values = term.Item ?? []
           let first = values.AsSpan().IndexOfAnyExcept(0.0)
           where first >= 0
           select new Summand(term.Index, values, first, values.AsSpan().LastIndexOfAnyExcept(0.0) + 1),
    ];

    public void Evaluate(DoubleLanes[] factors, int firstNode, Span<DoubleLanes> sums)
    {
        Span<int> group = stackalloc int[TermsTogether];
        for (int done = 0; done < sums.Length; done += NodesInPiece)
        {
            var piece = sums[done..Math.Min(done + NodesInPiece, sums.Length)];
            piece.Clear();
            for (int next = 0, first = firstNode + done; next < _summands.Length;)
            {
                int count = 0;
                for (; next < _summands.Length && count < TermsTogether; next++)
                {
                    if (_summands[next].First < first + piece.Length && _summands[next].End > first)
                        group[count++] = next;
                }

                if (count > 0)
                    Add(group[..count], factors, first, piece);
            }
        }
    }

    /// <summary>A short group is filled up with its first term, times zero.</summary>
    private void Add(ReadOnlySpan<int> group, DoubleLanes[] factors, int first, Span<DoubleLanes> sums)
    {
        var a = Values(group, 0, first, sums.Length);
        var b = Values(group, 1, first, sums.Length);
        var c = Values(group, 2, first, sums.Length);
        var d = Values(group, 3, first, sums.Length);
        Span<DoubleLanes> own = stackalloc DoubleLanes[TermsTogether];
        for (int place = 0; place < own.Length; place++)
            own[place] = place < group.Length ? factors[_summands[group[place]].Term] : default;

        DoubleLanes ofA = own[0], ofB = own[1], ofC = own[2], ofD = own[3];
        for (int i = 0; i < sums.Length; i++)
        {
            var sum = DoubleLanes.MultiplyAdd(ofA, DoubleLanes.Broadcast(a[i]), sums[i]);
            sum = DoubleLanes.MultiplyAdd(ofB, DoubleLanes.Broadcast(b[i]), sum);
            sum = DoubleLanes.MultiplyAdd(ofC, DoubleLanes.Broadcast(c[i]), sum);
            sums[i] = DoubleLanes.MultiplyAdd(ofD, DoubleLanes.Broadcast(d[i]), sum);
        }
    }

    private ReadOnlySpan<double> Values(ReadOnlySpan<int> group, int place, int first, int count) =>
        _summands[group[place < group.Length ? place : 0]].Values.AsSpan(first, count);

    /// <summary>The values are zero outside the nodes from First up to End.</summary>
    private readonly record struct Summand(int Term, double[] Values, int First, int End);
}
