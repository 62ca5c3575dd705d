using System.Collections.Concurrent;
using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// Keeps a sweep's work in proportion to the number of parameters. Projection is linear, and the same for all terms
/// whose parameters are still far off. Where those terms outnumber a block's entries, the sweep therefore carries one
/// unit block for each entry in their place, until it comes near them.
/// </summary>
internal sealed class DistantTerms
{
    // Taking the terms out and putting them back must be spread over at least so many steps.
    private const int FewestSteps = 16;

    // How many times the terms must outnumber the unit blocks.
    private const int LeastSaving = 2;

    private readonly Chain[] _chains;
    private readonly Matrix _entries;

    // By the array itself, which the steps share through their pool of samples.
    private readonly ConcurrentDictionary<int[], double[]> _atPoints = new();
    private readonly double[] _means;

    private DistantTerms(Block[] blocks, (int Row, int Column)[] places, double[][] masses, int until)
    {
        (_chains, Until) = (Array.ConvertAll(blocks, static block => block.Chain), until);
        _entries = Matrix.Allocate(blocks.Length, places.Length);
        for (int m = 0; m < places.Length; m++)
        {
            for (int t = 0; t < blocks.Length; t++)
                _entries[t, m] = blocks[t].Matrix[places[m].Row, places[m].Column];
        }

        _means = Sums(Array.ConvertAll(_chains, chain => chain.Mean(masses)));
    }

    /// <summary>The position in the sweep at which the terms are needed again.</summary>
    private int Until { get; }

    /// <summary>The same sum, in the blocks that suit the step at this position.</summary>
    public static ProjectedSum Regroup(ProjectedSum sum, int position, bool symmetric, Workspace workspace)
    {
        if (sum.Blocks.Select(static block => block.Chain).OfType<Entry>().FirstOrDefault()?.Terms is { } absent)
        {
            if (position < absent.Until)
                return sum;
            sum = absent.Restore(sum, workspace);
        }

        if (sum.Blocks.Length <= FewestSteps)
            return sum;
        var (rows, columns) = (sum.Blocks[0].Matrix.Rows, sum.Blocks[0].Matrix.Columns);
        int count = symmetric ? rows * (rows + 1) / 2 : rows * columns, until = position + Math.Max(count, FewestSteps);
        var isDistant = sum.Blocks.ToLookup(block => !block.IsMass && block.Chain.Position >= until);
        if (isDistant[true].Count() < LeastSaving * count)
            return sum;

        var places = (from j in Enumerable.Range(0, columns)
                      from i in Enumerable.Range(0, rows)
                      where i >= j || !symmetric
                      select (Row: i, Column: j)).ToArray();
        var terms = new DistantTerms([.. isDistant[true]], places, sum.Masses, until);
        var units = places.Select((place, m) =>
        {
            var unit = Matrix.Zeros(rows, columns);
            unit[place.Row, place.Column] = 1;
            if (symmetric)
                unit[place.Column, place.Row] = 1;
            return new Block(new Entry(terms, m), unit);
        });
        return sum with { Blocks = [.. isDistant[false], .. units] };
    }

    private ProjectedSum Restore(ProjectedSum sum, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var (rows, columns) = (sum.Blocks[0].Matrix.Rows, sum.Blocks[0].Matrix.Columns);
        var units = workspace.Take(rows * columns, _entries.Columns);
        var all = Matrix.Allocate(units.Rows, _chains.Length);
        foreach (var block in sum.Blocks)
        {
            if (block.Chain is Entry entry)
                block.Matrix.CopyTo(units.ColumnRange(entry.Index, 1).Reshape(rows, columns));
        }

        workspace.Algebra.Multiply(units, Op.Plain, _entries, Op.Transposed, all);
        var restored = _chains.Select((chain, t) => new Block(chain, all.ColumnRange(t, 1).Reshape(rows, columns)));
        return sum with { Blocks = [.. sum.Blocks.Where(static block => block.Chain is not Entry), .. restored] };
    }

    private double[] SumsAt(int[] indices) => Sums(Array.ConvertAll(_chains, chain => chain.At(indices)));

    private double[] Sums(double[] factors) => [.. Enumerable.Range(0, _entries.Columns)
        .Select(m => TensorPrimitives.Dot<double>(_entries.Column(m), factors))];

    /// <summary>One entry of the distant terms' sum, as a function of their parameters.</summary>
    private sealed class Entry(DistantTerms terms, int index) : Chain
    {
        public DistantTerms Terms => terms;

        public int Index => index;

        public override double At(int[] indices) =>
            terms._atPoints.GetOrAdd(indices, static (point, own) => own.SumsAt(point), terms)[index];

        public override double Mean(double[][] masses) => terms._means[index];
    }
}
