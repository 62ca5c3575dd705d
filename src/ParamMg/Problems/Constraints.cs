using System.Numerics.Tensors;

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
}
