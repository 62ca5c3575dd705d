using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// The SVD of sampled solutions, with an estimate of how well its leading vectors serve points that were not sampled.
/// </summary>
internal sealed class SampleSpectrum
{
    // A Gram matrix resolves squared errors down to about this share of the whole.
    private const double GramResolution = 2e-14;

    private readonly Matrix _samples;
    private readonly double[] _values;
    private readonly Matrix _rightVectors;
    private readonly Matrix? _leftVectors;

    /// <summary>
    /// Decomposes the columns finely enough to judge this squared error. Lives in the workspace's scope.
    /// </summary>
    public SampleSpectrum(Matrix samples, double budget, Workspace workspace)
    {
        int count = samples.Columns, size = Math.Min(samples.Rows, count);
        (_samples, _values, _rightVectors) = (samples, new double[size], workspace.Take(size, count));
        if (budget < GramResolution * samples.SumOfSquares() || samples.Rows < count)
        {
            _leftVectors = workspace.Take(samples.Rows, size);
            workspace.Algebra.Svd(workspace.TakeCopy(samples), _leftVectors.Value, _values, _rightVectors, workspace);
            return;
        }

        var gram = workspace.Take(count, count);
        TallMatrices.Gram(samples, gram, workspace);
        workspace.Algebra.SymmetricEigen(gram, _values, workspace);
        Array.Reverse(_values);
        for (int i = 0; i < count; i++)
        {
            _values[i] = Math.Sqrt(Math.Max(_values[i], 0));
            for (int s = 0; s < count; s++)
                _rightVectors[i, s] = gram[s, count - 1 - i];
        }
    }

    public int Size => _values.Length;

    /// <summary>How many vectors stand out from rounding. Any more would not be independent.</summary>
    public int Resolved
    {
        get
        {
            double least = (_leftVectors is null ? Math.Sqrt(GramResolution) / 10 : 0) * _values[0];
            return Math.Max(_values.Count(value => value > least), 1);
        }
    }

    /// <summary>At index r, the squared error that r vectors leave in these very columns.</summary>
    public double[] Tails()
    {
        var tails = new double[Size + 1];
        for (int rank = Size - 1; rank >= 0; rank--)
            tails[rank] = tails[rank + 1] + (_values[rank] * _values[rank]);
        return tails;
    }

    /// <summary>
    /// The same for as many fresh samples, each a group of this many columns. It is the leave-one-out estimate: a
    /// sample with the leverage H has pulled the vectors towards itself, so its own error is divided by I − H. The
    /// first samples were not drawn at random, and count as they are.
    /// </summary>
    public double[] LeaveOneOutErrors(int group, int fixedSamples)
    {
        var errors = new double[Size + 1];
        for (int first = 0; first < _rightVectors.Columns; first += group)
        {
            if (group == 1)
                AddErrorsOfColumn(_rightVectors.Column(first), first < fixedSamples, errors);
            else
                AddErrorsOfGroup(_rightVectors.ColumnRange(first, group), first < fixedSamples * group, errors);
        }

        if (Size < _samples.Rows)
            errors[^1] = double.PositiveInfinity;
        return errors;
    }

    /// <summary>The coordinates of the columns in the leading vectors, with a row for each column.</summary>
    public Matrix Coordinates(int rank)
    {
        var coordinates = _rightVectors.RowRange(0, rank).Transposed();
        for (int j = 0; j < rank; j++)
            coordinates.ColumnRange(j, 1).Scale(_values[j]);
        return coordinates;
    }

    /// <summary>The leading left singular vectors.</summary>
    public Matrix Basis(int rank, Workspace workspace)
    {
        if (_leftVectors is { } left)
            return left.ColumnRange(0, rank).Clone();

        var basis = Matrix.Allocate(_samples.Rows, rank);
        TallMatrices.Multiply(_samples, _rightVectors.RowRange(0, rank), Op.Transposed, basis, workspace);
        for (int j = 0; j < rank; j++)
            basis.ColumnRange(j, 1).Scale(_values[j] > 0 ? 1 / _values[j] : 0);
        return basis;
    }

    private void AddErrorsOfColumn(ReadOnlySpan<double> vector, bool isFixed, double[] errors)
    {
        double slack = 1 - TensorPrimitives.SumOfSquares(vector), tail = 0;
        for (int rank = Size - 1; rank >= 0; rank--)
        {
            double share = vector[rank] * vector[rank];
            (slack, tail) = (slack + share, tail + (share * _values[rank] * _values[rank]));
            errors[rank] += isFixed || tail == 0 ? tail : tail / (slack * slack);
        }
    }

    private void AddErrorsOfGroup(Matrix vectors, bool isFixed, double[] errors)
    {
        int group = vectors.Columns;
        Span<double> slack = stackalloc double[group * group], tail = stackalloc double[group * group];
        tail.Clear();
        for (int i = 0; i < slack.Length; i++)
        {
            var (a, b) = Math.DivRem(i, group);
            slack[i] = (a == b ? 1 : 0) - TensorPrimitives.Dot<double>(vectors.Column(a), vectors.Column(b));
        }

        for (int rank = Size - 1; rank >= 0; rank--)
        {
            for (int a = 0, i = 0; a < group; a++)
            {
                for (int b = 0; b < group; b++, i++)
                {
                    double share = vectors[rank, a] * vectors[rank, b];
                    (slack[i], tail[i]) = (slack[i] + share, tail[i] + (share * _values[rank] * _values[rank]));
                }
            }

            errors[rank] += isFixed ? Trace(tail, group) : Amplified(tail, slack, group);
        }
    }

    private static double Trace(ReadOnlySpan<double> square, int size)
    {
        double trace = 0;
        for (int i = 0; i < size; i++)
            trace += square[i * (size + 1)];
        return trace;
    }

    /// <summary>The trace of S⁻¹ T S⁻¹, for the slack S = I − H and the Gram matrix T of the errors.</summary>
    private static double Amplified(ReadOnlySpan<double> tail, ReadOnlySpan<double> slack, int size)
    {
        // Gauss–Jordan inversion in place. A sample that alone brings a vector has no slack, and an unknown error.
        Span<double> inverse = stackalloc double[slack.Length];
        slack.CopyTo(inverse);
        for (int k = 0; k < size; k++)
        {
            var pivotRow = inverse.Slice(k * size, size);
            double pivot = pivotRow[k];
            if (!(pivot > 0))
                return tail.ContainsAnyExcept(0.0) ? double.PositiveInfinity : 0;
            pivotRow[k] = 1;
            for (int j = 0; j < size; j++)
                pivotRow[j] /= pivot;
            for (int i = 0; i < size; i++)
            {
                double factor = i == k ? 0 : inverse[(i * size) + k];
                inverse[(i * size) + k] -= factor;
                for (int j = 0; j < size; j++)
                    inverse[(i * size) + j] -= factor * pivotRow[j];
            }
        }

        double trace = 0;
        for (int i = 0; i < tail.Length; i++)
        {
            trace += tail[i] * TensorPrimitives.Dot<double>(
                inverse.Slice(i / size * size, size), inverse.Slice(i % size * size, size));
        }

        return trace;
    }
}
