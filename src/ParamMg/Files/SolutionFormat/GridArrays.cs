using ParamMg.Files.NumPy;
using ParamMg.Problems;

namespace ParamMg.Files.SolutionFormat;

/// <summary>The arrays that hold the grid. docs/solution-format.md describes them.</summary>
internal static class GridArrays
{
    // ZIP has no checksum for names, so a damaged file could lose an optional array unnoticed. None is optional.
    public static void Write(NpzWriter archive, Grid? grid)
    {
        archive.Add("grid_points", grid?.Points.ToArray(), grid?.Dimension ?? 0);
        ListArrays.WriteIntervals(archive, "grid_domain", grid?.Domain ?? []);
    }

    public static Grid? Read(NpzReader archive)
    {
        int[] points = archive.Numbers<int>("grid_points");
        var domain = ListArrays.ReadIntervals(archive, "grid_domain");
        return points.Length + domain.Length == 0 ? null : new Grid(points, domain);
    }
}
