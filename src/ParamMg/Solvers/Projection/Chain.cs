using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using ParamMg.Problems;
using ParamMg.Solvers.ErrorControl;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// A product of functions of one parameter each, linked in the order of the sweep. Equal products are one object, so
/// terms whose later factors agree merge as soon as their earlier parameters are swept. The chains of a sum are the
/// ranks of its coefficients' tensor train.
/// </summary>
internal class Chain
{
    /// <summary>A function that no step splits.</summary>
    protected Chain() => (Parameter, Position, Table, Rest) = (-2, -2, [], this);

    private Chain(int parameter, int position, double[] table, Chain rest) =>
        (Parameter, Position, Table, Rest) = (parameter, position, table, rest);

    /// <summary>The empty product.</summary>
    public static Chain One { get; } = new();

    public int Parameter { get; }

    /// <summary>Where that parameter comes in the sweep.</summary>
    public int Position { get; }

    /// <summary>The first factor, at each value of its parameter.</summary>
    public double[] Table { get; }

    public Chain Rest { get; }

    /// <summary>
    /// The factor in the parameter that is swept next, or null for 1, and what is left of the product.
    /// </summary>
    public (double[]? Table, Chain Later) Split(int parameter) => Parameter == parameter ? (Table, Rest) : (null, this);

    public virtual double At(int[] indices)
    {
        double value = 1;
        for (var link = this; link != One; link = link.Rest)
            value *= link.Table[indices[link.Parameter]];
        return value;
    }

    public virtual double Mean(double[][] masses)
    {
        double mean = 1;
        for (var link = this; link != One; link = link.Rest)
            mean *= TensorPrimitives.Dot<double>(link.Table, masses[link.Parameter]);
        return mean;
    }

    public double MeanSquare(double[][] masses)
    {
        double mean = 1;
        for (var link = this; link != One; link = link.Rest)
            mean *= link.Table.Zip(masses[link.Parameter], static (value, mass) => value * value * mass).Sum();
        return mean;
    }

    /// <summary>Makes the chains of one sweep.</summary>
    internal sealed class Maker(IReadOnlyList<Parameter> parameters, int[] order)
    {
        private readonly Dictionary<int, int> _position =
            order.Index().ToDictionary(each => each.Item, each => each.Index);
        private readonly HashSet<double[]> _tables = new(new SameEntries());
        private readonly Dictionary<(int, double[], Chain), Chain> _chains = [];

        /// <summary>The expression as a sum of scaled chains.</summary>
        public IEnumerable<(double Scale, Chain Chain)> Of(Expression coefficient)
        {
            foreach (var product in SparseProduct.Of(coefficient, parameters))
            {
                var (scale, chain) = (product.Scale, One);
                foreach (var (k, factor) in product.Factors.OrderByDescending(factor => _position[factor.Parameter]))
                {
                    double largest = TensorPrimitives.MaxMagnitude<double>(factor);
                    scale *= largest;
                    if (factor.AsSpan().ContainsAnyExcept(largest))
                        chain = Link(k, Array.ConvertAll(factor, value => value / largest), chain);
                }

                if (scale != 0)
                    yield return (scale, chain);
            }
        }

        private Chain Link(int parameter, double[] table, Chain rest)
        {
            table = _tables.Add(table) || !_tables.TryGetValue(table, out double[]? known) ? table : known;
            return CollectionsMarshal.GetValueRefOrAddDefault(_chains, (parameter, table, rest), out _) ??=
                new Chain(parameter, _position[parameter], table, rest);
        }
    }

    private sealed class SameEntries : IEqualityComparer<double[]>
    {
        public bool Equals(double[]? x, double[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(double[] table) =>
            HashCode.Combine(table.Length, table[0], table[table.Length / 3], table[^1]);
    }
}
