using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Multigrid.ExponentialSums;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// The exponential sum for 1 / shape, for any shapes up to a range. Each of its terms is a product of one function of
/// each parameter, however the parameters overlap. Tensors here are in the solver's scaling.
/// </summary>
internal sealed class ShapeInverses(AffineDiagonal diagonal, DimensionTree tree, ExponentialSum sum)
{
    private readonly (double[] Up, double[] Down)[] _positions =
        [default, .. Enumerable.Range(1, tree.Modes - 1).Select(diagonal.Positions)];

    /// <summary>
    /// The CP tensor whose mode 0 runs over the shapes. Each is multiplied by its range, so that an absolute error is
    /// the relative error at its smallest value.
    /// </summary>
    public TensorSum AsSum(DiagonalShape[] shapes)
    {
        int terms = shapes.Length * sum.Terms;
        var columns = new Matrix[tree.Modes];
        var columnOf = new int[tree.Modes][];
        columns[0] = Matrix.Zeros(shapes.Length, terms);
        for (int term = 0; term < terms; term++)
            columns[0][term / sum.Terms, term] = Weight(term) * shapes[term / sum.Terms].Range;

        for (int mode = 1; mode < tree.Modes; mode++)
        {
            // Terms that do not depend on this parameter share column 0.
            int next = 1;
            columnOf[mode] = [.. Enumerable.Range(0, terms).Select(term => Rate(shapes, term, mode) == 0 ? 0 : next++)];
            columns[mode] = Matrix.Allocate(_positions[mode].Up.Length, next);
            Factor(mode, 0, columns[mode].Column(0));
            for (int term = 0; term < terms; term++)
            {
                if (columnOf[mode][term] > 0)
                    Factor(mode, Rate(shapes, term, mode), columns[mode].Column(columnOf[mode][term]));
            }
        }

        return new CpVectors(tree, columns, terms, (term, mode) => mode == 0 ? term : columnOf[mode][term]).AsSum();
    }

    /// <summary>
    /// Writes the coordinates of each shape's inverse, a row each, in the parameter functions of a basis.
    /// </summary>
    public void Project(DiagonalShape[] shapes, HtBuffer basis, Matrix coordinates, Workspace workspace)
    {
        const int ShapesTogether = 64;
        workspace.For((shapes.Length + ShapesTogether - 1) / ShapesTogether, 0, (_, block, own) =>
        {
            var some = shapes[(block * ShapesTogether)..Math.Min((block + 1) * ShapesTogether, shapes.Length)];
            var products = Columnwise.ContractParameters(
                basis, some.Length * sum.Terms, own, (mode, rows) => ProjectFactors(some, mode, basis, rows, own));
            var place = coordinates.RowRange(block * ShapesTogether, some.Length);
            place.Clear();
            for (int term = 0; term < some.Length * sum.Terms; term++)
            {
                for (int j = 0; j < place.Columns; j++)
                    place[term / sum.Terms, j] += Weight(term) * products[term, j];
            }
        });
    }

    private void ProjectFactors(DiagonalShape[] shapes, int mode, HtBuffer basis, Matrix rows, Workspace workspace)
    {
        var leaf = basis[tree.LeafOf(mode)];
        var factor = workspace.TakeSpan<double>(leaf.Rows);
        for (int term = 0; term < shapes.Length * sum.Terms; term++)
        {
            double rate = Rate(shapes, term, mode);
            bool repeats = term > 0 && rate == Rate(shapes, term - 1, mode);
            if (!repeats)
                Factor(mode, rate, factor);
            for (int j = 0; j < leaf.Columns; j++)
                rows[term, j] = repeats ? rows[term - 1, j] : TensorPrimitives.Dot<double>(factor, leaf.Column(j));
        }
    }

    private double Weight(int term) => sum.Weights[term % sum.Terms] * Math.Exp(-sum.Exponents[term % sum.Terms]);

    private double Rate(DiagonalShape[] shapes, int term, int mode) =>
        sum.Exponents[term % sum.Terms] * shapes[term / sum.Terms].RiseOf(mode);

    private void Factor(int mode, double rate, Span<double> factor) => Exponentials.Decay(
        rate >= 0 ? _positions[mode].Up : _positions[mode].Down, Math.Abs(rate), 1 / Math.Sqrt(factor.Length), factor);
}
