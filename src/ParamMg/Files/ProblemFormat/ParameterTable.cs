using ParamMg.Files.Toml;
using ParamMg.Problems;

namespace ParamMg.Files.ProblemFormat;

/// <summary>The name, values and weights in a [[parameter]] table.</summary>
internal static class ParameterTable
{
    private delegate Parameter Spread(string name, double minimum, double maximum, int count);

    public static Parameter Read(TomlTable table, NamedArrays files)
    {
        string name = table.Required("name", "\"p1\"").Text();
        double[]? weights = files.List(table["weights"]);
        if (files.List(table["values"]) is { } values)
        {
            foreach (string other in (string[])["range", "count", "spacing"])
                table.OneOf("values", other);
            return table.Locate(() => Parameter.FromValues(name, values, weights));
        }

        var (minimum, maximum) = table.Required("range", "[0, 1], or list values = [0, 0.5, 1]").Interval();
        int count = table.Required("count", "11").Whole();
        Spread spread = table["spacing"]?.Choice<Spread>(
            ("uniform", Parameter.Uniform), ("log", Parameter.Logarithmic), ("gauss", Parameter.Gauss),
            ("chebyshev", Parameter.Chebyshev)) ?? Parameter.Uniform;
        var parameter = table.Locate(() => spread(name, minimum, maximum, count));
        return weights is null ? parameter : table["weights"]!.Locate(() => parameter.WithWeights(weights));
    }
}
