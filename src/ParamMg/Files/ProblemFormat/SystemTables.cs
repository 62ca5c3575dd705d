using ParamMg.Files.Toml;
using ParamMg.Problems;

namespace ParamMg.Files.ProblemFormat;

/// <summary>A problem file that names matrices.</summary>
internal static class SystemTables
{
    public static Problem Read(TomlTable root, NamedArrays files)
    {
        // When a parameter multiplies every term, the table would be empty and may be left out.
        if (root["system"] is null && root["parameter"]?.Tables().Any(entry => entry["matrix"] is not null) != true)
            throw root.Error("The file describes no problem. Add a [grid] table, or a [system] table with a matrix and rhs.");

        var table = root["system"]?.Table("a [system] table") ?? root;
        if (table != root)
            Keys.Check(table, Keys.System);
        var builder = table.Locate(() => Problem.FromMatrices(files.Matrix(table["matrix"]), files.Vector(table["rhs"])));

        foreach (var entry in Keys.Repeated(root, "parameter", Keys.SystemParameter))
            entry.Locate(() => builder.AddParameter(ParameterTable.Read(entry, files), files.Matrix(entry["matrix"]), files.Vector(entry["rhs"])));

        foreach (var entry in Keys.Repeated(root, "output", Keys.SystemOutput))
            entry.Locate(() => builder.AddOutput(entry.Required("name", "\"heat\"").Text(), files.Vector(entry.Required("vector", "\"l.npy\""))));

        return table.Locate(builder.Build);
    }
}
