using System.Numerics.Tensors;

namespace ParamMg.Sparse;

/// <summary>
/// Numbers that all lanes share, kept in both precisions: converting one at a time inside a kernel stalls it.
/// </summary>
internal sealed class Scalars
{
    public Scalars(double[] doubles)
    {
        (Doubles, Singles) = (doubles, new float[doubles.Length]);
        TensorPrimitives.ConvertTruncating<double, float>(doubles, Singles);
    }

    public double[] Doubles { get; }

    public float[] Singles { get; }
}
