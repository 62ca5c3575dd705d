using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Problems;

/// <summary>The map u = g(p) + S v from a solution v of the reduced system to a field of the original length.</summary>
/// <param name="parameters">The problem's parameters.</param>
/// <param name="kept">The original row of each unknown of v.</param>
/// <param name="scales">The diagonal of S, by original row.</param>
/// <param name="values">g(p) = Σ pₖ values[k] with p₀ = 1, and null for zero.</param>
internal sealed class Constraints(IReadOnlyList<Parameter> parameters, int[] kept, double[] scales, double[]?[] values)
{
    public int Unknowns => scales.Length;

    public void Expand(ReadOnlySpan<double> point, ReadOnlySpan<double> free, Span<double> full)
    {
        full.Clear();
        for (int i = 0; i < kept.Length; i++)
            full[kept[i]] = scales[kept[i]] * free[i];
        for (int term = 0; term <= parameters.Count; term++)
        {
            if (values[term] is { } vector)
                TensorPrimitives.MultiplyAddEstimate(vector, term == 0 ? 1 : point[term - 1], full, full);
        }
    }

    /// <summary>
    /// The tensor of u. Boundary values add to its ranks one for each parameter that they depend on, and one.
    /// </summary>
    public HtTensor Expand(HtTensor free, Workspace workspace)
    {
        int leaf = free.Tree.LeafOf(0);
        var frame = Matrix.Zeros(Unknowns, free.Ranks[leaf]);
        for (int column = 0; column < frame.Columns; column++)
        {
            var reduced = free.Node(leaf).Column(column);
            for (int i = 0; i < kept.Length; i++)
                frame[kept[i], column] = scales[kept[i]] * reduced[i];
        }

        return AddValues(1, free.WithNode(leaf, frame), _ => true, workspace);
    }

    /// <summary>The tensor of v, the inverse of <see cref="Expand(HtTensor, Workspace)"/>.</summary>
    public HtTensor Restrict(HtTensor full, Workspace workspace)
    {
        var shifted = AddValues(-1, full, vector => Array.Exists(kept, row => vector[row] != 0), workspace);
        int leaf = full.Tree.LeafOf(0);
        var frame = Matrix.Allocate(kept.Length, shifted.Ranks[leaf]);
        for (int column = 0; column < frame.Columns; column++)
        {
            var whole = shifted.Node(leaf).Column(column);
            for (int i = 0; i < kept.Length; i++)
                frame[i, column] = whole[kept[i]] / scales[kept[i]];
        }

        return shifted.WithNode(leaf, frame);
    }

    /// <summary>tensor + factor · (the terms of g(p) that matter).</summary>
    private HtTensor AddValues(double factor, HtTensor tensor, Predicate<double[]> matters, Workspace workspace)
    {
        int[] terms =
            [.. Enumerable.Range(0, values.Length).Where(term => values[term] is { } vector && matters(vector))];
        if (terms.Length == 0)
            return tensor;

        var columns = new Matrix[parameters.Count + 1];
        columns[0] = Matrix.Allocate(Unknowns, terms.Length);
        for (int j = 0; j < terms.Length; j++)
            values[terms[j]].CopyTo(columns[0].Column(j));
        for (int k = 0; k < parameters.Count; k++)
            columns[k + 1] = new Matrix(
                [.. Enumerable.Repeat(1.0, parameters[k].Count), .. parameters[k].Values], parameters[k].Count, 2);

        var boundary = new CpVectors(
            tensor.Tree, columns, terms.Length, (j, mode) => mode == 0 ? j : mode == terms[j] ? 1 : 0);
        return HtAlgebra.Add(1, tensor, factor, boundary.AsSum().Expand(workspace), workspace);
    }
}
