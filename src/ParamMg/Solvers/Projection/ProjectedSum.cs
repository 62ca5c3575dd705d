using ParamMg.Dense;
using ParamMg.Solvers.Frames;

namespace ParamMg.Solvers.Projection;

/// <summary>The summand Chain(p) · Matrix of a <see cref="ProjectedSum"/>.</summary>
internal readonly record struct Block(Chain Chain, Matrix Matrix, bool IsMass = false);

/// <summary>
/// A matrix or a vector that depends on the parameters that are not yet swept, in the basis of space and of those that
/// are. Its blocks belong to it, and projection overwrites them.
/// </summary>
/// <param name="Blocks">No two have the same chain and kind.</param>
/// <param name="Masses">The weights of each parameter's values in the means that projection takes.</param>
internal sealed record ProjectedSum(Block[] Blocks, double[][] Masses)
{
    /// <summary>Separates the terms' coefficients.</summary>
    public static ProjectedSum Of(IEnumerable<DenseTerm> terms, Chain.Maker chains, double[][] masses)
    {
        var blocks = new List<Block>();
        var places = new Dictionary<(Chain, bool), int>();
        foreach (var (coefficient, matrix, isMass) in terms)
        {
            foreach (var (scale, chain) in chains.Of(coefficient))
            {
                if (!places.TryAdd((chain, isMass), blocks.Count))
                {
                    blocks[places[(chain, isMass)]].Matrix.Add(scale, matrix);
                    continue;
                }

                Limits.RequireMemory(
                    8.0 * blocks.Count * matrix.Rows * matrix.Columns, "The terms of these coefficients");
                blocks.Add(new Block(chain, matrix.Clone(), isMass));
                blocks[^1].Matrix.Scale(scale);
            }
        }

        return new ProjectedSum([.. blocks], masses);
    }

    /// <summary>
    /// For each node of the leaf, each block's factor in the mean of φₐ² times the sum. Mass blocks count by a rate.
    /// </summary>
    public double[][] MeanFactors(Leaf leaf, double scale, double massRate)
    {
        var factors = new double[leaf.Rank][];
        for (int a = 0; a < factors.Length; a++)
            factors[a] = new double[Blocks.Length];
        for (int b = 0; b < Blocks.Length; b++)
        {
            var (table, later) = Blocks[b].Chain.Split(leaf.Parameter);
            double factor = scale * later.Mean(Masses) * (Blocks[b].IsMass ? massRate : 1);
            var moments = leaf.Moments(table, Masses).Matrix;
            for (int a = 0; a < factors.Length; a++)
                factors[a][b] = factor * moments[a, a];
        }

        return factors;
    }

    /// <summary>The sum in the basis that the congruence leads to.</summary>
    public ProjectedSum Project(Congruence congruence, bool symmetric, Workspace workspace)
    {
        var targets = Targets(congruence.Leaf);
        var blocks = new Block[targets.Length];
        workspace.For(blocks.Length, targets, (targets, t, own) => blocks[t] =
            new Block(
                targets[t].Key.Later, congruence.Apply(targets[t].Sources, symmetric, own), targets[t].Key.IsMass));
        return this with { Blocks = blocks };
    }

    /// <summary>The same for a sum of vectors.</summary>
    public ProjectedSum ProjectVectors(Congruence congruence, Workspace workspace)
    {
        var groups = Blocks.GroupBy(block => block.Chain.Split(congruence.Leaf.Parameter).Later).ToArray();
        using var scope = workspace.Enter();
        var stacked = workspace.TakeZeros(congruence.Transfer.Rows, groups.Length);
        for (int g = 0; g < groups.Length; g++)
        {
            foreach (var block in groups[g])
            {
                double[] weights = congruence.Leaf.Overlaps(block.Chain.Split(congruence.Leaf.Parameter).Table, Masses);
                for (int a = 0; a < weights.Length; a++)
                    congruence.RowsAt(stacked, a).ColumnRange(g, 1).Add(weights[a], block.Matrix);
            }
        }

        var projected = Matrix.Allocate(congruence.Transfer.Columns, groups.Length);
        workspace.Algebra.Multiply(congruence.Transfer, Op.Transposed, stacked, Op.Plain, projected);
        return this with
        {
            Blocks = [.. groups.Select((group, g) => new Block(group.Key, projected.ColumnRange(g, 1)))],
        };
    }

    private ((Chain Later, bool IsMass) Key, (LeafMoments, Matrix)[] Sources)[] Targets(Leaf leaf) =>
    [
        .. Blocks.GroupBy(
            block => (block.Chain.Split(leaf.Parameter).Later, block.IsMass),
            block => (leaf.Moments(block.Chain.Split(leaf.Parameter).Table, Masses), block.Matrix),
            static (key, sources) => (key, sources.ToArray())),
    ];
}
