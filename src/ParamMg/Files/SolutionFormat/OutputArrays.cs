using ParamMg.Files.NumPy;
using ParamMg.Files.Storage;
using ParamMg.Problems;
using ParamMg.Solutions.Interpolation;

namespace ParamMg.Files.SolutionFormat;

/// <summary>The arrays that hold the outputs and their coefficients. docs/solution-format.md describes them.</summary>
internal static class OutputArrays
{
    public static bool NeedVersion2(IReadOnlyList<Output> outputs) => !outputs.All(output => output.HasFixedVector);

    public static void Write(
        NpzWriter archive, IReadOnlyList<Output> outputs, IReadOnlyList<Parameter> parameters, int version)
    {
        archive.Add("output_names", [.. outputs.Select(output => output.Name)]);
        foreach (var (j, terms) in outputs.Select(output => output.Terms).Index())
        {
            string[] formulas = [.. terms.Select(term => Formula(term.Coefficient, parameters))];
            if (version >= 2)
                archive.Add($"output_{j}_coefficients", formulas);
            foreach (var (i, (vector, coefficient)) in terms.Index())
            {
                archive.Add(NameOf(j, i), vector, vector.Length);
                if (formulas[i].Length == 0)
                    WriteTable(archive, $"output_{j}_table_{i}", TabulatedCoefficient.Of(coefficient, parameters));
            }
        }
    }

    public static Output[] Read(NpzReader archive, IReadOnlyList<Parameter> parameters, int version) =>
    [
        .. ListArrays.ReadNames(archive, "output_names").Select((name, j) =>
        {
            string[] formulas = version >= 2 ? archive.Texts($"output_{j}_coefficients") : ["1"];
            LoadTerm[] terms = [.. formulas.Select((formula, i) => new LoadTerm(
                archive.Numbers<double>(NameOf(j, i)),
                formula switch
                {
                    "1" => Expression.One,
                    "" => ReadTable(archive, $"output_{j}_table_{i}", parameters),
                    _ => Coefficient.Parse(formula).Bind(parameters),
                }))];
            return terms.Length > 0 ? new Output(name, terms) : throw Place.Damaged("an output has no terms");
        }),
    ];

    private static string NameOf(int output, int term) => term == 0 ? $"output_{output}" : $"output_{output}_{term}";

    /// <summary>The text that reads back as the coefficient, or none if it holds a delegate or a table.</summary>
    private static string Formula(Expression coefficient, IReadOnlyList<Parameter> parameters)
    {
        string text = coefficient.Text(parameters);
        try
        {
            return text == "1" || Coefficient.Parse(text).Bind(parameters).Equals(coefficient) ? text : "";
        }
        catch (InputException)
        {
            return "";
        }
    }

    private static void WriteTable(NpzWriter archive, string name, TabulatedCoefficient table)
    {
        archive.Add($"{name}_parameters", table.Parameters.ToArray(), table.Parameters.Count);
        archive.Add($"{name}_scales", table.Products.Select(product => product.Scale).ToArray(), table.Products.Count);
        foreach (int k in table.Parameters)
        {
            int count = table.Meshes[k].Count;
            double[] factors =
                [.. table.Products.SelectMany(product => product.Factors[k] ?? Enumerable.Repeat(1.0, count))];
            archive.Add($"{name}_values_{k}", table.Meshes[k].ValueSpan, count);
            archive.Add($"{name}_factors_{k}", factors, table.Products.Count, count);
        }
    }

    private static TabulatedCoefficient ReadTable(NpzReader archive, string name, IReadOnlyList<Parameter> parameters)
    {
        int[] own = archive.Numbers<int>($"{name}_parameters");
        double[] scales = archive.Numbers<double>($"{name}_scales");
        if (!own.SequenceEqual(own.Distinct().Order()) || own is [] or [< 0, ..] || own[^1] >= parameters.Count)
            throw Place.Damaged("the table of an output names no parameters of the solution");
        Require.Finite(scales, "the table of an output");
        Limits.RequireMemory(8.0 * scales.Length * parameters.Count, "The table of an output");

        Parameter[] meshes = [.. parameters];
        Product[] products = [.. scales.Select(scale => new Product(scale, new double[]?[parameters.Count]))];
        foreach (int k in own)
        {
            double[] values = archive.Numbers<double>($"{name}_values_{k}");
            double[] factors = archive.Read($"{name}_factors_{k}", stored => stored.ReadArray()).WithLastIndexFastest();
            meshes[k] = parameters[k].IsTime ? parameters[k] : Parameter.FromValues(parameters[k].Name, values);
            if (!meshes[k].Values.SequenceEqual(values) || factors.Length != (long)scales.Length * values.Length)
                throw Place.Damaged("the table of an output does not match its values");
            Require.Finite(factors, "the table of an output");
            foreach (var (product, factor) in products.Zip(factors.Chunk(values.Length)))
                product.Factors[k] = factor;
        }

        return new TabulatedCoefficient(own, meshes, products);
    }
}
