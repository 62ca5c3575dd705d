namespace ParamMg.Multigrid.Tensor;

/// <summary>What either iteration reports when its energy turns out to have no minimum.</summary>
internal static class Curvature
{
    public static InputException Negative() => new(
        "A(p) is indefinite at some points of the parameter grid: tensor multigrid found a direction of negative " +
        "curvature. Check the signs of the matrices and the parameter ranges, or use the projection method.");
}
