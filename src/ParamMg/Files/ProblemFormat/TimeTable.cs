using ParamMg.Files.Toml;
using ParamMg.Problems;

namespace ParamMg.Files.ProblemFormat;

/// <summary>The [time] table.</summary>
internal static class TimeTable
{
    /// <summary>
    /// The steps, or null for a steady problem. The function reads a field with an entry for each unknown.
    /// </summary>
    public static TimeSteps? Read(TomlTable root, Func<TomlValue, double[]> readField)
    {
        if (root["time"]?.Table("a [time] table") is not { } table)
            return null;
        Keys.Check(table, Keys.Time);
        double end = table.Required("end", "10").Number();
        int steps = table.Required("steps", "200").Whole();
        var scheme = table["scheme"]?.Choice(TimeSteps.Schemes);
        var time = table.Locate(() => new TimeSteps(end, steps, scheme ?? TimeScheme.Bdf2));
        return table["initial"] is not { } initial ? time : table.Locate(() => initial.Content switch
        {
            double or long => time.From(initial.Number()),
            string word when TomlTable.Canonical(word) == "steady" => time.FromSteadyState(),
            _ => time.From(Field(initial, readField)),
        });
    }

    private static double[] Field(TomlValue initial, Func<TomlValue, double[]> read)
    {
        try
        {
            return read(initial);
        }
        catch (InputException error) when (initial.Content is string word && !Path.HasExtension(word))
        {
            throw new InputException($"{error.Message} To start from the steady state, write \"steady\".", error);
        }
    }
}
