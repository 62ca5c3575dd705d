using ParamMg.Problems;

namespace ParamMg.Files.Export;

/// <summary>What the rows of an export hold. There is one row for each parameter point.</summary>
/// <param name="Length">The number of values in a row: unknowns, or outputs.</param>
internal sealed record FieldLayout(int Length)
{
    public IReadOnlyList<string> Parameters { get; init; } = [];

    /// <summary>The names of the outputs, or null if the rows are fields.</summary>
    public IReadOnlyList<string>? Outputs { get; init; }

    public Grid? Grid { get; init; }

    /// <summary>What the names in the grid's boundary values stand for.</summary>
    public IReadOnlyList<Parameter> BoundaryParameters { get; init; } = [];

    public Scene Scene { get; init; } = Scene.Empty;

    /// <summary>The parameter with respect to which the rows are derivatives, if they are.</summary>
    public string? Derivative { get; init; }

    /// <summary>The number of times if rows come as whole histories, each with t as its point's last value.</summary>
    public int? Times { get; init; }

    /// <summary>What the rows are, such as "mean", if they are not the solution.</summary>
    public string? Name { get; init; }

    public FieldKind Kind { get; init; }

    /// <summary>Whether there is one row, which belongs to no point. It becomes a vector.</summary>
    public bool IsSingle { get; init; }

    /// <summary>Whether the file is one of a series, in which ParaView follows a field by its name.</summary>
    public bool IsInSeries { get; init; }
}
