using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// A norm for truncation that weights the carrier's mode by a positive semi-definite matrix W, and the entries along
/// other modes by factors. The carrier must be a leaf. Truncation only projects the other modes, so W is never
/// inverted.
/// </summary>
internal interface IFrameMetric
{
    /// <summary>gram = frameᵀ W frame.</summary>
    void Gram(Matrix frame, Matrix gram, Workspace workspace);

    /// <summary>Positive factors for the entries along another mode, or null for ones.</summary>
    double[]? Weights(int mode) => null;
}

/// <summary>A metric that random sketches can follow.</summary>
internal interface ISketchedMetric : IFrameMetric
{
    /// <summary>Fills the rows of probes with independent random vectors whose covariance is about W.</summary>
    void Draw(Matrix probes, RandomTape random);
}
