using ParamMg.Files.Arrays;
using ParamMg.Files.Text;
using ParamMg.Files.Toml;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Files.ProblemFormat;

/// <summary>Reads the files that a problem file names, in the form that each key needs.</summary>
internal sealed class NamedArrays(ArraySource source)
{
    private (int Unknowns, TomlValue Value)? _first;

    public SparseMatrix? Matrix(TomlValue? value) =>
        value is null ? null : Read(value, array => OfAgreedSize(array, value).ToMatrix());

    /// <summary>A right-hand side, or the vector of an output, of a problem given by matrices.</summary>
    public double[]? SystemVector(TomlValue? value)
    {
        if (value?.Content is string)
            return Read(value, array => (array.IsVector ? OfAgreedSize(array, value) : array).ToVector());
        double[]? numbers = value?.Numbers();
        if (value is not null)
            _first ??= (numbers!.Length, value);
        return numbers;
    }

    /// <summary>Numbers that stand in the problem file, or in a file of their own.</summary>
    public double[]? Vector(TomlValue? value) =>
        value?.Content is string ? Read(value, array => array.ToVector()) : value?.Numbers();

    /// <summary>A vector over the unknowns, which may also have the shape of the interior points.</summary>
    public double[] InteriorVector(TomlValue value, Grid grid)
    {
        bool IsGridShaped(StoredArray array) => Squeezed(array.Shape).SequenceEqual(Squeezed(grid.Points.Reverse()));
        return value.Content is string
            ? Read(value, array => IsGridShaped(array) ? array.WithLastIndexFastest() : array.ToVector())
            : value.Numbers();
    }

    /// <summary>One number for all nodes, or a file with a value for each.</summary>
    public Shape Nodal(TomlValue value, Grid grid) => value.IsNumber
        ? Shape.Constant(value.Number())
        : Read(value, array => Shape.Nodal(OnNodes(array, grid)), "a number, or a file name in quotes");

    private static int[] Squeezed(IEnumerable<int> shape) => [.. shape.Where(size => size != 1)];

    private static double[] OnNodes(StoredArray array, Grid grid)
    {
        int[] wanted = [.. grid.Points.Reverse().Select(points => points + 2)], given = Squeezed(array.Shape);
        if (given.SequenceEqual(wanted) || (given is [int length] && length == grid.NodeCount))
            return array.WithLastIndexFastest();

        string axes = string.Join(", ", Grid.AxisNames[..grid.Dimension].Reverse().Select(axis => $"n{axis}+2"));
        string remedy = "Give a value for every node, boundary included, or correct 'points'.";
        if (given.Order().SequenceEqual(wanted.Order()))
            remedy = "Its axes are in another order; x comes last. Transpose it (in MATLAB, permute).";
        else if (Claims.Entries(given) == grid.Unknowns)
            remedy = "It has values for the interior points only. Add those on the boundary.";
        throw new InputException(
            $"The array has shape {StoredArray.Describe(array.Shape)}, but the grid needs ({axes}) = " +
            $"{StoredArray.Describe(wanted)}. {remedy}");
    }

    /// <summary>The builder compares sizes too, but only after assembly, and without knowing the files.</summary>
    private StoredArray OfAgreedSize(StoredArray array, TomlValue value)
    {
        int size = array.Shape.DefaultIfEmpty(1).Max();
        var (unknowns, first) = _first ??= (size, value);
        return size == unknowns ? array : throw new InputException(
            $"The sizes disagree: this has shape {StoredArray.Describe(array.Shape)}, but '{first.Key}' on line " +
            $"{first.Line} has {unknowns} rows. Export all of them for the same unknowns.");
    }

    private T Read<T>(TomlValue value, Func<StoredArray, T> convert, string expected = "a file name in quotes")
    {
        string reference = value.Text(expected);
        if (reference.Length == 0 || NumberText.TryParse(reference.Replace(',', '.'), out _))
            throw value.Error($"{Spelling.Quote(reference)} is no file name. Give {expected}; a number has no quotes.");
        if (reference.Any(char.IsControl))
            throw value.Error(@"A backslash has been read as an escape, such as \t. Use single quotes or slashes.");
        return value.Locate(() => source.Read(reference, convert));
    }
}
