using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// The diagonal D(p) of one level. Each entry is its least value times a shape, and rows whose shapes agree within
/// about two per cent share one. This is the grouping of rows in the proof of the paper's theorem on E*ₖ(D).
/// </summary>
internal sealed class AffineDiagonal
{
    private const double Resolution = 0.02;

    private readonly AffineMatrix _matrix;
    private readonly CoefficientRamps _ramps;
    private readonly (double Least, int Shape)[] _ofStencil;
    private readonly List<DiagonalShape> _shapes = [];

    /// <param name="matrix">The level's matrix.</param>
    /// <param name="system">The system, for messages.</param>
    /// <param name="ramps">Its coefficients, which must split.</param>
    /// <exception cref="InputException">An entry is not positive somewhere on the grid.</exception>
    public AffineDiagonal(AffineMatrix matrix, AffineSystem system, CoefficientRamps ramps)
    {
        (_matrix, _ramps) = (matrix, ramps);
        _ofStencil = new (double, int)[matrix.Stencils.Count];
        var shapeOfCell = new Dictionary<ulong, int>();
        for (int id = 0; id < _ofStencil.Length; id++)
        {
            var stencil = matrix.Stencils[id];
            int[] modes = ramps.VariablesOf(stencil);
            var entry = ramps.OfEntry(stencil, stencil.DiagonalEntry, modes);
            double least = entry.Minimum;
            if (!(least > 0))
                throw Definiteness.Failure(system, LowestPoint(new DiagonalShape(modes, entry.Rises)));

            var shape = new DiagonalShape(modes, Array.ConvertAll(entry.Rises, rise => rise / least));
            ulong cell = shape.Cell(Resolution / Math.Max(modes.Length, 1));
            if (shapeOfCell.TryAdd(cell, _shapes.Count))
                _shapes.Add(shape);
            _ofStencil[id] = (least, shapeOfCell[cell]);
            (Least, Largest) = (Math.Min(Least, least), Math.Max(Largest, entry.Maximum));
        }
    }

    public IReadOnlyList<Parameter> Parameters => _ramps.Parameters;

    public IReadOnlyList<DiagonalShape> Shapes => _shapes;

    public int Size => _matrix.Size;

    /// <summary>The least entry of all rows and points.</summary>
    public double Least { get; } = double.PositiveInfinity;

    /// <summary>The largest entry of all rows and points.</summary>
    public double Largest { get; }

    /// <summary>The largest factor by which one entry varies over the grid.</summary>
    public double Contrast => _shapes.Max(static shape => shape.Range);

    public (double Least, int Shape) Row(int row) => _ofStencil[_matrix.StencilOfRow[row]];

    /// <summary>
    /// The t of <see cref="DiagonalShape"/> at each value of a mode's parameter, upwards and downwards.
    /// </summary>
    public (double[] Up, double[] Down) Positions(int mode) => _ramps.Positions(mode);

    private double[] LowestPoint(DiagonalShape shape) => [.. Parameters.Select((parameter, k) =>
    {
        var (up, down) = Positions(k + 1);
        return parameter.Values[Array.IndexOf(shape.RiseOf(k + 1) < 0 ? down : up, 0)];
    })];
}
