using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Solutions;

public sealed partial class Solution
{
    /// <summary>
    /// The mean of the field over the parameter grid, with the parameters' weights. Exact for the tensor.
    /// </summary>
    public double[] MeanField()
    {
        using var lease = _workspaces.Rent();
        var mean = new double[Unknowns];
        var inFrame = InFrame(_moments.Value.Below(ParameterTree.Top).RowRange(0, 1), lease.Workspace);
        TallMatrices.Multiply(_tree.Frame, inFrame, Op.Plain, new Matrix(mean, Unknowns, 1), lease.Workspace);
        return mean;
    }

    /// <summary>The variance of each entry of the field, with the parameters' weights. Exact for the tensor.</summary>
    public double[] VarianceField()
    {
        const int Height = 512;
        using var lease = _workspaces.Rent();
        var variance = new double[Unknowns];
        var spread = InFrame(Moments.Spread(_moments.Value.Below(ParameterTree.Top)), lease.Workspace);
        lease.Workspace.For(((Unknowns - 1) / Height) + 1, (_tree.Frame, spread, variance), static (s, block, w) =>
        {
            var sum = s.variance.AsSpan(block * Height, Math.Min(Height, s.variance.Length - (block * Height)));
            var deviations = w.Take(sum.Length, s.spread.Columns);
            w.Algebra.Multiply(s.Frame.RowRange(block * Height, sum.Length), Op.Plain, s.spread, Op.Plain, deviations);
            for (int j = 0; j < deviations.Columns; j++)
                TensorPrimitives.MultiplyAddEstimate<double>(deviations.Column(j), deviations.Column(j), sum, sum);
        });
        return variance;
    }

    /// <summary>The moments, Sobol indices, extremes and samples of one of the <see cref="Outputs"/>.</summary>
    /// <exception cref="InputException">There is no output of that name.</exception>
    public OutputStatistics Statistics(string output)
    {
        ArgumentNullException.ThrowIfNull(output);
        var found = Outputs.FirstOrDefault(candidate => candidate.Name == output) ?? throw new InputException(
            $"The solution has no output '{output}'. " + (Outputs.Count == 0
                ? "Add outputs to the problem before solving it."
                : $"Its outputs are: {string.Join(", ", Outputs.Select(candidate => candidate.Name))}."));
        return Statistics(output, found.Vector.Span);
    }

    /// <summary>The same for vector · u, which need not have been declared before solving.</summary>
    /// <param name="name">What to call the quantity.</param>
    /// <param name="vector">An entry for each unknown.</param>
    /// <exception cref="InputException">The vector has the wrong length or is not finite.</exception>
    public OutputStatistics Statistics(string name, ReadOnlySpan<double> vector)
    {
        Problems.Require.Name(name, "an output");
        Problems.Require.Length(vector.Length, Unknowns, $"the vector of output '{name}'");
        Problems.Require.Finite(vector, $"the vector of output '{name}'");
        using var lease = _workspaces.Rent();
        var scalar = new ScalarFunction(_evaluator, _tree.Coefficients(vector, lease.Workspace));
        return new OutputStatistics(
            name, scalar, new Anova(_moments.Value, scalar.Coefficients, lease.Workspace), _workspaces);
    }

    /// <summary>Rows of factors of φ as columns of factors of the frame.</summary>
    private Matrix InFrame(Matrix rows, Workspace workspace)
    {
        var columns = workspace.Take(_tree.Mixing.Rows, rows.Rows);
        workspace.Algebra.Multiply(_tree.Mixing, Op.Plain, rows, Op.Transposed, columns);
        return columns;
    }
}
