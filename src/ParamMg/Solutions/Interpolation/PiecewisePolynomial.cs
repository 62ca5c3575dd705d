using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems;

namespace ParamMg.Solutions.Interpolation;

/// <summary>
/// Stable polynomial interpolation between the values of a parameter, which has at least two. Gauss and Chebyshev
/// nodes share one polynomial. Otherwise each gap has its own, through nearby values that keep its Lebesgue constant
/// small, and in ln p where that spreads the values more evenly.
/// </summary>
internal sealed class PiecewisePolynomial
{
    private const int LocalNodes = 10;
    private const int LocalCandidates = 24;

    // Ten equally spaced nodes have 18 in their outermost gap.
    private const double GreatestLebesgueConstant = 25;

    private readonly bool _logarithmic;
    private readonly double[] _places;
    private readonly (double Lower, double Upper) _range;
    private readonly Barycentric?[] _pieces;

    public PiecewisePolynomial(Parameter parameter)
    {
        _places = parameter.ValueSpan.ToArray();
        if (parameter.Spacing is Spacing.Logarithmic or Spacing.Listed && parameter.Minimum > 0)
        {
            double[] logarithms = Array.ConvertAll(_places, Math.Log);
            _logarithmic = 2 * Unevenness(logarithms) < Unevenness(_places);
            _places = _logarithmic ? logarithms : _places;
        }

        _range = (Place(parameter.Minimum), Place(parameter.Maximum));
        _pieces = new Barycentric?[_places.Length - 1];
        if (parameter.Spacing is Spacing.Gauss or Spacing.Chebyshev && _places.Length <= Barycentric.MostNodes)
            Array.Fill(_pieces, new Barycentric(_places, [.. Enumerable.Range(0, _places.Length)]));
    }

    /// <summary>
    /// Writes the factors of the value, or of its derivative, and returns the rows that they multiply.
    /// </summary>
    /// <param name="gap">
    /// The gap between the values gap and gap + 1. The outer ones reach to the ends of the range.
    /// </param>
    /// <param name="value">A value of the parameter in that gap.</param>
    /// <param name="slope">Whether the derivative is wanted.</param>
    /// <param name="factors">Room for <see cref="Barycentric.MostNodes"/>.</param>
    public int[] Factors(int gap, double value, bool slope, Span<double> factors)
    {
        var piece = Piece(gap);
        factors = factors[..piece.Rows.Length];
        if (slope)
            piece.SlopeFactors(Place(value), factors);
        else
            piece.Factors(Place(value), factors);
        if (slope && _logarithmic)
            TensorPrimitives.Divide(factors, value, factors);
        return piece.Rows;
    }

    /// <summary>
    /// The largest change, in the middle of a gap, that the last node of its polynomial makes to a table.
    /// </summary>
    public double EstimateError(Matrix table)
    {
        Span<double> factors = stackalloc double[Barycentric.MostNodes];
        Span<double> fewer = stackalloc double[Barycentric.MostNodes];
        double largest = 0;
        for (int gap = 0; gap < _pieces.Length; gap++)
        {
            int[] rows = Piece(gap).Rows;
            double middle = (_places[gap] + _places[gap + 1]) / 2;
            Piece(gap).Factors(middle, factors);
            (fewer[0], fewer[rows.Length - 1]) = (1, 0);
            if (rows.Length > 2)
                new Barycentric(_places, rows[..^1]).Factors(middle, fewer);
            for (int column = 0; column < table.Columns; column++)
            {
                double change = 0;
                for (int j = 0; j < rows.Length; j++)
                    change += (factors[j] - fewer[j]) * table[rows[j], column];
                largest = Math.Max(largest, Math.Abs(change));
            }
        }

        return largest;
    }

    private static double Unevenness(double[] places)
    {
        var gaps = new double[places.Length - 1];
        TensorPrimitives.Subtract(places.AsSpan(1), places.AsSpan(..^1), gaps);
        return gaps.Max() / gaps.Min();
    }

    private double Place(double value) => _logarithmic ? Math.Log(value) : value;

    // Two threads may both make a piece, and they make the same.
    private Barycentric Piece(int gap) => _pieces[gap] ??= Grow(gap);

    private Barycentric Grow(int gap)
    {
        double lower = gap == 0 ? _range.Lower : _places[gap];
        double upper = gap == _pieces.Length - 1 ? _range.Upper : _places[gap + 1];
        var piece = new Barycentric(_places, [gap, gap + 1]);
        int below = gap - 1, above = gap + 2, candidates = Math.Min(LocalCandidates, _places.Length);
        for (int tried = 2; tried < candidates && piece.Rows.Length < LocalNodes; tried++)
        {
            bool down = above == _places.Length || (below >= 0 && lower - _places[below] <= _places[above] - upper);
            var wider = new Barycentric(_places, [.. piece.Rows, down ? below-- : above++]);
            if (LebesgueConstant(wider, lower, upper) <= GreatestLebesgueConstant)
                piece = wider;
        }

        return piece;
    }

    /// <summary>How much a piece can magnify errors in the table, from samples of its gap.</summary>
    private static double LebesgueConstant(Barycentric piece, double lower, double upper)
    {
        Span<double> factors = stackalloc double[piece.Rows.Length];
        double largest = 0;
        for (int quarter = 0; quarter <= 4; quarter++)
        {
            piece.Factors(double.Lerp(lower, upper, quarter / 4.0), factors);
            largest = Math.Max(largest, TensorPrimitives.SumOfMagnitudes<double>(factors));
        }

        return largest;
    }
}
