using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Solvers.Projection.Residual;

/// <summary>Decides which last columns of a basis to leave out of a residual, and adds up their squares.</summary>
/// <param name="allowed">The sum of the squares that may be left out.</param>
internal sealed class Omission(double allowed)
{
    private double _allowedForPart;

    public double LeftOut { get; private set; }

    /// <summary>Spreads a share of what is still allowed over the next parts.</summary>
    public void Share(double share, int parts) => _allowedForPart = share * (allowed - LeftOut) / parts;

    /// <summary>How many columns of Z to keep in a part θ Z c of the residual: at least one.</summary>
    /// <param name="square">ZᵀZ.</param>
    /// <param name="moments">The mean of c cᵀ.</param>
    /// <param name="largest">A bound on θ.</param>
    public int Width(Matrix square, Matrix moments, double largest)
    {
        int width = square.Columns;
        double tail = 0;
        for (; width > 1 && _allowedForPart > 0; width--)
        {
            int j = width - 1;
            double added = (2 * TensorPrimitives.Dot<double>(square.Column(j)[j..], moments.Column(j)[j..]))
                - (square[j, j] * moments[j, j]);
            if (!(tail + (largest * largest * added) <= _allowedForPart))
                break;
            tail += largest * largest * added;
        }

        LeftOut += Math.Max(tail, 0);
        return width;
    }
}
