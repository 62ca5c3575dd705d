namespace ParamMg.Solvers;

/// <summary>The dimension tree over the parameters. Space is always directly under the root.</summary>
public enum TreeShape
{
    /// <summary>One parameter splits off at each node, which keeps transfer tensors small.</summary>
    Linear,

    /// <summary>The parameters are halved at each node, so the nodes of a level can be worked on in parallel.</summary>
    Balanced,
}
