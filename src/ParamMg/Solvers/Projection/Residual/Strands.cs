using ParamMg.Dense;
using ParamMg.Solvers.Frames;

namespace ParamMg.Solvers.Projection.Residual;

/// <summary>
/// The part Chain(p) Z c(p) of A u − f that has one chain. Z has a column for each of the first coordinates c, and is a
/// function of space and of the parameters swept so far. A strand of the load has one column and no coordinates.
/// </summary>
internal readonly record struct Strand(Chain Chain, bool IsLoad);

/// <summary>
/// A residual's strands, and the inner products XᵀY of those that share a row, with X not after Y. The load's come
/// first. Their products with each other are left to <see cref="ErrorControl.LoadNorm"/>, which loses fewer digits.
/// </summary>
internal sealed class Strands
{
    private readonly List<Strand> _strands = [];
    private readonly Dictionary<Strand, int> _places = [];

    public int Count => _strands.Count;

    /// <summary>The columns of each strand.</summary>
    public List<int> Widths { get; } = [];

    public Dictionary<(int X, int Y), Matrix> Pairs { get; } = [];

    public Strand this[int place] => _strands[place];

    /// <summary>The strands before any parameter is swept.</summary>
    /// <param name="products">Of the terms.</param>
    /// <param name="ofMatrix">The coefficient of each term, in chains.</param>
    /// <param name="widths">The columns of each term.</param>
    /// <param name="ofLoad">The coefficient of each term of the load, in chains.</param>
    public static Strands Of(
        TermProducts products, (double Scale, Chain Chain)[][] ofMatrix, int[] widths,
        (double Scale, Chain Chain)[][] ofLoad)
    {
        var strands = new Strands();
        (double Scale, int Place)[][] loads = Array.ConvertAll(ofLoad, chains => Array.ConvertAll(
            chains, each => (-each.Scale, strands.Place(new Strand(each.Chain, IsLoad: true), 1))));
        (double Scale, int Place)[][] terms = [.. ofMatrix.Select((chains, term) => Array.ConvertAll(
            chains, each => (each.Scale, strands.Place(new Strand(each.Chain, IsLoad: false), widths[term]))))];

        foreach (var ((s, t), product) in products.Pairs)
            strands.Add(terms[s], terms[t], product, isSquare: s == t);
        foreach (var (t, product) in products.Loads)
        {
            for (int l = 0; l < loads.Length; l++)
            {
                if (product.Column(l).ContainsAnyExcept(0.0))
                    strands.Add(terms[t], loads[l], product.ColumnRange(l, 1), isSquare: false);
            }
        }

        return strands;
    }

    /// <summary>The place of a strand, which is added if it is new and given at least this width.</summary>
    public int Place(Strand strand, int width)
    {
        if (_places.TryAdd(strand, Count))
        {
            _strands.Add(strand);
            Widths.Add(0);
        }

        int place = _places[strand];
        Widths[place] = Math.Max(Widths[place], width);
        return place;
    }

    /// <summary>Once all parameters are swept: the mean of ‖A u − f‖² − ‖f‖².</summary>
    public double Sum() => Pairs.Sum(static pair => (pair.Key.X == pair.Key.Y ? 1 : 2) * pair.Value[0, 0]);

    private void Add((double Scale, int Place)[] left, (double Scale, int Place)[] right, Matrix product, bool isSquare)
    {
        Matrix? transposed = null;
        foreach (var (ofLeft, x) in left)
        {
            foreach (var (ofRight, y) in right)
            {
                if (x <= y)
                    Add(x, y, ofLeft * ofRight, product);
                if (y <= x && !isSquare)
                    Add(y, x, ofLeft * ofRight, transposed ??= product.Transposed());
            }
        }
    }

    private void Add(int x, int y, double factor, Matrix product)
    {
        if (!Pairs.TryGetValue((x, y), out var sum))
        {
            Limits.RequireMemory(8.0 * Pairs.Count * Widths[x] * Widths[y], "The residual of these coefficients");
            Pairs[(x, y)] = sum = Matrix.Zeros(Widths[x], Widths[y]);
        }

        sum.Block(0, 0, product.Rows, product.Columns).Add(factor, product);
    }
}
