using ParamMg.Files.NumPy;
using ParamMg.Files.Storage;
using ParamMg.Problems;
using ParamMg.Problems.Distributions;

namespace ParamMg.Files.SolutionFormat;

/// <summary>The arrays that hold the parameters. docs/solution-format.md describes them.</summary>
internal static class ParameterArrays
{
    // A piece's lower and upper end, its variable's power and pole, and its count of values.
    private const int NumbersOfPiece = 5;

    private static readonly (Spacing Value, string Word)[] Spacings =
    [
        (Spacing.Uniform, "uniform"), (Spacing.Logarithmic, "log"), (Spacing.Gauss, "gauss"),
        (Spacing.Chebyshev, "chebyshev"), (Spacing.Listed, "listed"), (Spacing.Continuous, "continuous"),
    ];

    public static bool NeedVersion2(IReadOnlyList<Parameter> parameters) =>
        parameters.Any(parameter => parameter.IsContinuous || parameter.Group is not null);

    public static void Write(NpzWriter archive, IReadOnlyList<Parameter> parameters, int version)
    {
        archive.Add("parameter_names", [.. parameters.Select(parameter => parameter.Name)]);
        archive.Add("parameter_spacings", [.. parameters.Select(p => Spacings.First(s => s.Value == p.Spacing).Word)]);
        ListArrays.WriteIntervals(archive, "parameter_ranges", [.. parameters.Select(p => (p.Minimum, p.Maximum))]);
        if (version >= 2)
            archive.Add("parameter_groups", [.. parameters.Select(parameter => parameter.Group ?? "")]);
        foreach (var (k, parameter) in parameters.Index())
        {
            archive.Add($"values_{k}", parameter.ValueSpan, parameter.Count);
            archive.Add($"weights_{k}", parameter.WeightSpan, parameter.Count);
            if (parameter.Distribution is not { } law)
                continue;
            double[] numbers = [law.Lower, law.Upper, .. law.Arguments];
            double[] pieces = [.. parameter.Pieces.SelectMany(piece =>
                (double[])[piece.Lower, piece.Upper, piece.Variable.Power, piece.Variable.Pole, piece.Count])];
            archive.Add($"distribution_{k}", law.Kind);
            archive.Add($"distribution_numbers_{k}", numbers, numbers.Length);
            archive.Add($"pieces_{k}", pieces, parameter.Pieces.Count, NumbersOfPiece);
        }
    }

    public static Parameter[] Read(NpzReader archive, int version)
    {
        string[] names = ListArrays.ReadNames(archive, "parameter_names");
        string[] spacings = archive.Texts("parameter_spacings");
        string[] groups = version >= 2 ? archive.Texts("parameter_groups") : [.. names.Select(_ => "")];
        var ranges = ListArrays.ReadIntervals(archive, "parameter_ranges");
        if (spacings.Length != names.Length || ranges.Length != names.Length || groups.Length != names.Length)
            throw Place.Damaged("its lists of parameters differ in length");

        var parameters = new Parameter[names.Length];
        for (int k = 0; k < names.Length; k++)
        {
            int spacing = Array.FindIndex(Spacings, pair => pair.Word == spacings[k]);
            if (spacing < 0)
                throw Place.Damaged("a parameter has an unknown spacing");
            double[] values = archive.Numbers<double>($"values_{k}"), weights = archive.Numbers<double>($"weights_{k}");
            var parameter = Spacings[spacing].Value == Spacing.Continuous
                ? Parameter.Stored(names[k], ReadLaw(archive, names[k], k), ReadPieces(archive, k), values, weights)
                : new Parameter(names[k], values, weights, Spacings[spacing].Value, ranges[k].Lower, ranges[k].Upper);
            parameters[k] = groups[k].Length > 0 ? parameter.InGroup(groups[k]) : parameter;
        }

        return parameters;
    }

    private static Distribution ReadLaw(NpzReader archive, string name, int k) =>
        archive.Numbers<double>($"distribution_numbers_{k}") is [var lower, var upper, .. var arguments]
            ? Parameter.DistributionOf(name, archive.Text($"distribution_{k}"), arguments, lower, upper)
            : throw Place.Damaged("a distribution has no range");

    private static Piece[] ReadPieces(NpzReader archive, int k)
    {
        var array = archive.Read($"pieces_{k}", stored => stored.ReadArray());
        return array.Shape is [_, NumbersOfPiece]
            ? [.. array.WithLastIndexFastest().Chunk(NumbersOfPiece)
                .Select(row => new Piece(row[0], row[1], new Variable((int)row[2], row[3]), (int)row[4]))]
            : throw Place.Damaged($"'pieces_{k}' has the wrong shape");
    }
}
