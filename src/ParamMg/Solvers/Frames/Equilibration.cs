using System.Numerics.Tensors;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Solvers.Frames;

/// <summary>
/// Scales that bring the largest entry of every row and column of the central matrix near 1. A frame works in them, so
/// that penalties and fields in other units cost it no digits.
/// </summary>
internal sealed record Equilibration(double[] Rows, double[] Columns)
{
    // Galerkin's method is blind to scaling, so only a spread that costs digits matters. Least squares feels any.
    private const double HarmlessToGalerkin = 1e4, HarmlessToLeastSquares = 4;

    // Each of Ruiz's passes halves the logarithm of what is left.
    private const int Passes = 6;

    /// <summary>The scales, or null if the matrix is even enough without them.</summary>
    public static Equilibration? Of(AffineSystem system) => system.Kind == MatrixKind.PositiveDefinite
        ? OfDiagonal(system.Matrix, CentralMatrix.Factors(system))
        : OfEntries(system.Matrix, CentralMatrix.Factors(system));

    private static Equilibration? OfDiagonal(AffineMatrix matrix, double[] factors)
    {
        double Size(Stencil stencil) => Math.Abs(stencil.Diagonal(factors));
        double[] sizes = [.. Enumerable.Range(0, matrix.Stencils.Count).Select(id => Size(matrix.Stencils[id]))];
        if (TensorPrimitives.Max<double>(sizes) <= HarmlessToGalerkin * TensorPrimitives.Min<double>(sizes))
            return null;
        double[] scales = matrix.ByRow(stencil => InverseRoot(Size(stencil)));
        return new Equilibration(scales, scales);
    }

    private static Equilibration? OfEntries(AffineMatrix matrix, double[] factors)
    {
        int size = matrix.Size;
        var sizes = new double[matrix.Stencils.Count][];
        for (int id = 0; id < sizes.Length; id++)
        {
            matrix.Stencils[id].Combine(factors, sizes[id] = new double[matrix.Stencils[id].Offsets.Length]);
            TensorPrimitives.Abs<double>(sizes[id], sizes[id]);
        }

        double[] rows = new double[size], columns = new double[size], ofColumn = new double[size];
        Array.Fill(rows, 1);
        Array.Fill(columns, 1);
        for (int pass = 0; pass < Passes; pass++)
        {
            Array.Clear(ofColumn);
            for (int row = 0; row < size; row++)
            {
                var offsets = matrix.Row(row).Offsets;
                double[] entries = sizes[matrix.StencilOfRow[row]];
                double ofRow = 0;
                for (int entry = 0; entry < entries.Length; entry++)
                {
                    int column = row + offsets[entry];
                    double scaled = rows[row] * entries[entry] * columns[column];
                    ofRow = double.MaxNative(ofRow, scaled);
                    ofColumn[column] = double.MaxNative(ofColumn[column], scaled);
                }

                rows[row] *= InverseRoot(ofRow);
            }

            for (int column = 0; column < size; column++)
                columns[column] *= InverseRoot(ofColumn[column]);
        }

        static bool IsEven(double[] scales) =>
            TensorPrimitives.Max<double>(scales) <= HarmlessToLeastSquares * TensorPrimitives.Min<double>(scales);
        return IsEven(rows) && IsEven(columns) ? null : new Equilibration(rows, columns);
    }

    private static double InverseRoot(double size) => size > 0 ? 1 / Math.Sqrt(size) : 1;
}
