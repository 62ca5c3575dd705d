using ParamMg.Files.Toml;
using ParamMg.Problems;

namespace ParamMg.Files.ProblemFormat;

/// <summary>A problem file with a [grid] table.</summary>
internal static class GridTables
{
    public static Problem Read(TomlTable root, NamedArrays files)
    {
        var table = root["grid"]!.Table("a [grid] table");
        Keys.Check(table, Keys.Grid);
        var counts = table.Required("points", "[63, 63]").Several("a count for each axis, such as [63, 63]");
        int[] points = [.. counts.Select(count => count.Whole())];
        var domain = table["domain"]?.Intervals() ?? Array.ConvertAll(points, _ => (0.0, 1.0));
        var grid = table.Locate(() => new Grid(points, domain));
        Shape? Nodal(TomlValue? value) => value is null ? null : files.Nodal(value, grid);
        var builder = table.Locate(() => Problem.OnGrid(grid, Nodal(table["sigma"]), Nodal(table["source"])));

        Shape? Region(TomlTable owner) => owner.OneOf("box", "ball", "field") switch
        {
            "box" => Box(owner["box"]!),
            "ball" => Ball(owner["ball"]!.Table("a table such as { center = [2, 5], radius = 1 }")),
            _ => Nodal(owner["field"]),
        };

        foreach (var entry in Keys.Repeated(root, "parameter", Keys.GridParameter))
        {
            var parameter = ParameterTable.Read(entry, files);
            entry.Locate(() => builder.AddParameter(parameter, Region(entry), Nodal(entry["source"])));
        }

        foreach (var entry in Keys.Repeated(root, "output", Keys.GridOutput))
        {
            string name = entry.Required("name", "\"heat\"").Text();
            entry.Locate(() => entry.OneOf("box", "ball", "field", "vector") switch
            {
                null => throw entry.Error("The output has nothing to measure. Give it a box, ball, field or vector."),
                "vector" => builder.AddOutput(name, files.InteriorVector(entry["vector"]!, grid)),
                _ => builder.AddOutput(name, Region(entry)!),
            });
        }

        return table.Locate(builder.Build);
    }

    private static Shape Box(TomlValue value)
    {
        var sides = value.Intervals();
        return value.Locate(() => Shape.Box(sides));
    }

    private static Shape Ball(TomlTable table)
    {
        Keys.Check(table, Keys.Ball);
        double[] center = table.Required("center", "[2, 5]").Numbers();
        return table.Locate(() => Shape.Ball(center, table.Required("radius", "1").Number()));
    }
}
