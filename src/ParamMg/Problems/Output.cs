using System.Numerics.Tensors;

namespace ParamMg.Problems;

/// <summary>A scalar quantity of interest: the dot product of a vector with the solution.</summary>
public sealed class Output
{
    // Most solves never read an output, and on a large grid its vector costs milliseconds.
    private readonly Lazy<double[]> _vector;

    /// <summary>From a vector that may come from a file, so it is checked. The array is kept.</summary>
    internal Output(string name, double[] vector) : this(name, () => vector)
    {
        Require.Finite(vector, $"the vector of output '{name}'");
        if (vector.Length > 0)
            Require.Magnitude(Math.Abs(TensorPrimitives.MaxMagnitude<double>(vector)), $"output '{name}'");
    }

    internal Output(string name, Func<double[]> makeVector)
    {
        Require.Name(name, "an output");
        (Name, _vector) = (name, new Lazy<double[]>(makeVector));
    }

    /// <summary>The name, which is unique among a problem's outputs.</summary>
    public string Name { get; }

    /// <summary>The vector, with an entry for each unknown.</summary>
    public ReadOnlyMemory<double> Vector => _vector.Value;
}
