using System.Numerics.Tensors;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>One level's smoother divides the rows of each stencil by a scale times the function of a class.</summary>
/// <param name="Scales">By stencil.</param>
/// <param name="Classes">By stencil. Class 0 is the constant 1.</param>
/// <param name="Radius">Gershgorin's bound for A(p) so divided.</param>
internal sealed record LevelDiagonal(double[] Scales, int[] Classes, double Radius);

/// <summary>
/// The diagonals that the smoothers invert, with the rows of all levels grouped by how their entry varies with p, as in
/// the proof of the paper's theorem on E*ₖ(D). A row's entry is raised to a multiple of its class's function.
/// </summary>
internal sealed class DiagonalClasses
{
    // Each class costs a factorisation and the square of the rank in memory. With too many, they are made coarser,
    // and smooth less.
    private const int MostClasses = 64;
    private const double FinestSpread = 1.2;

    private readonly AffineSystem _system;
    private readonly TrialFactors _trial;
    private readonly List<double[]> _weights = [];
    private readonly List<double[]> _values = [];
    private readonly double _spread = FinestSpread;

    /// <exception cref="InputException">A diagonal entry is not positive at a trial point.</exception>
    public DiagonalClasses(
        AffineSystem system, IReadOnlyList<AffineMatrix> matrices, TermCoefficients coefficients, Smoother smoother)
    {
        (_system, _trial) = (system, new TrialFactors(coefficients));
        while (true)
        {
            _weights.Clear();
            _values.Clear();
            ClassOf([1, .. new double[system.Matrix.Terms - 1]], [.. _trial.OfTerm(0)], out _);
            Levels = [.. matrices.Select(matrix => Group(matrix, smoother))];
            if (_weights.Count <= MostClasses)
                return;
            _spread *= Math.Sqrt(_spread);
        }
    }

    public IReadOnlyList<LevelDiagonal> Levels { get; }

    /// <summary>Each class's function, as a weight for each coefficient.</summary>
    public IReadOnlyList<double[]> Weights => _weights;

    /// <summary>Whether the diagonal of each level is so nearly one number that Richardson does the same.</summary>
    public bool IsFlat => _weights.Count == 1
        && Levels.All(level => level.Scales.Max() <= CycleSettings.FlatSpread * level.Scales.Min());

    /// <summary>It gives up as soon as there are too many classes.</summary>
    private LevelDiagonal Group(AffineMatrix matrix, Smoother smoother)
    {
        var (scales, classes, radius) = (new double[matrix.Stencils.Count], new int[matrix.Stencils.Count], 0.0);
        double[] weights = new double[matrix.Terms], values = new double[TrialFactors.Count];
        double[]? steepest = smoother == Smoother.ModifiedJacobi ? SteepestEntries(matrix) : null;
        Span<double> sums = stackalloc double[TrialFactors.Count];
        for (int id = 0; id < scales.Length && _weights.Count <= MostClasses; id++)
        {
            DiagonalOf(matrix.Stencils[id], weights);
            _trial.Combine(weights, values);
            if (Array.FindIndex(values, value => !(value > 0)) is >= 0 and int point)
                throw Definiteness.Failure(_system, _trial.Points[point]);
            if (steepest is not null)
                Steepen(weights, steepest, values);

            scales[id] = 1;
            classes[id] = smoother == Smoother.Richardson ? 0 : ClassOf(weights, values, out scales[id]);
            _trial.SumMagnitudes(matrix.Stencils[id], sums);
            TensorPrimitives.Divide(sums, _values[classes[id]], sums);
            double bound = TensorPrimitives.Max<double>(sums) / scales[id];

            // A definite matrix with a unit diagonal has no entry above one, whatever the units of its unknowns were.
            int longest = matrix.Stencils[id].Offsets.Length;
            radius = Math.Max(radius, smoother == Smoother.Richardson ? bound : Math.Min(bound, longest));
        }

        return new LevelDiagonal(scales, classes, radius);
    }

    private static void DiagonalOf(Stencil stencil, Span<double> weights)
    {
        weights.Clear();
        for (int place = 0, entry = stencil.DiagonalEntry; place < stencil.Terms.Length; place++)
            weights[stencil.Terms[place]] = stencil.ValuesAt(place)[entry];
    }

    /// <summary>Each term's diagonal entry of largest magnitude.</summary>
    private static double[] SteepestEntries(AffineMatrix matrix) => [.. Enumerable.Range(0, matrix.Terms)
        .Select(term => TensorPrimitives.MaxMagnitude<double>(matrix.Diagonal(term)))];

    /// <summary>The paper's D̃ ≥ D: from its lowest end, each term rises as its steepest entry does.</summary>
    private void Steepen(double[] weights, double[] steepest, double[] values)
    {
        for (int term = 1; term < weights.Length; term++)
        {
            var factors = _trial.OfTerm(term);
            double end = steepest[term] > 0 ? TensorPrimitives.Min(factors) : TensorPrimitives.Max(factors);
            (weights[0], weights[term]) = (weights[0] + (end * (weights[term] - steepest[term])), steepest[term]);
        }

        _trial.Combine(weights, values);
    }

    /// <summary>The first class that a function is within the spread of, or a new one.</summary>
    private int ClassOf(double[] weights, double[] values, out double scale)
    {
        for (int index = 0; index < _values.Count; index++)
        {
            double least = double.PositiveInfinity;
            int point = 0;
            for (scale = 0; point < values.Length && scale <= _spread * least; point++)
            {
                double ratio = values[point] / _values[index][point];
                (least, scale) = (Math.Min(least, ratio), Math.Max(scale, ratio));
            }

            if (scale <= _spread * least)
                return index;
        }

        double largest = scale = values.Max();
        _weights.Add(Array.ConvertAll(weights, weight => weight / largest));
        _values.Add(Array.ConvertAll(values, value => value / largest));
        return _values.Count - 1;
    }
}
