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

    /// <summary>
    /// At index r, the squared error that r vectors leave. For a random sample this is the leave-one-out estimate:
    /// a sample with leverage h has pulled the vectors towards itself, so its own error is divided by 1 − h.
    /// </summary>
    public double[] Errors(bool exact)
    {
        var errors = new double[_values.Length + 1];
        for (int s = 0; s < _rightVectors.Columns; s++)
        {
            var weights = _rightVectors.Column(s);
            double tail = 0, slack = Math.Max(1 - TensorPrimitives.SumOfSquares<double>(weights), 0);
            for (int rank = _values.Length - 1; rank >= 0; rank--)
            {
                double share = weights[rank] * weights[rank];
                (tail, slack) = (tail + (share * _values[rank] * _values[rank]), slack + share);
                errors[rank] += exact || tail == 0 ? tail : tail / (slack * slack);
            }
        }

        if (!exact && _values.Length < _samples.Rows)
            errors[^1] = double.PositiveInfinity;
        return errors;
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
}
