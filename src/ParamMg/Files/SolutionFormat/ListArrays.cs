using ParamMg.Files.NumPy;
using ParamMg.Files.Storage;

namespace ParamMg.Files.SolutionFormat;

/// <summary>The lists of names and of intervals that several parts of a solution file have.</summary>
internal static class ListArrays
{
    public static string[] ReadNames(NpzReader archive, string list)
    {
        string[] names = archive.Texts(list);
        return names.Distinct().Count() == names.Length ? names : throw Place.Damaged($"'{list}' repeats a name");
    }

    public static void WriteIntervals(NpzWriter archive, string name, IReadOnlyList<(double, double)> intervals)
    {
        double[] ends = [.. intervals.SelectMany(pair => (double[])[pair.Item1, pair.Item2])];
        archive.Add(name, ends, intervals.Count, 2);
    }

    public static (double Lower, double Upper)[] ReadIntervals(NpzReader archive, string name)
    {
        var array = archive.Read(name, stored => stored.ReadArray());
        return array.Shape is [_, 2]
            ? [.. array.WithLastIndexFastest().Chunk(2).Select(ends => (ends[0], ends[1]))]
            : throw Place.Damaged($"'{name}' does not hold pairs of numbers");
    }
}
