using ParamMg.Files.NumPy;
using ParamMg.Files.SolutionFormat;
using ParamMg.Files.Storage;
using ParamMg.Solutions;

namespace ParamMg.Files;

/// <summary>Saves and loads solutions as versioned .npz files, which plain NumPy reads too.</summary>
public static class SolutionFile
{
    /// <summary>Writes a solution. If that fails or is cancelled, a file already at the path stays as it was.</summary>
    /// <exception cref="InputException">The path names a folder, a missing folder or a protected file.</exception>
    /// <exception cref="IOException">The system failed, as when the disk is full.</exception>
    public static void Save(Solution solution, string path, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(solution);
        ArgumentNullException.ThrowIfNull(path);
        int version = NeedsVersion2(solution) ? 2 : 1;
        VersionedArchive.Write(
            path, VersionedArchive.Solution, version, archive => Write(archive, solution, version), cancellationToken);
    }

    /// <summary>Reads a solution, converged or not, and verifies its checksums and its structure.</summary>
    /// <exception cref="InputException">The file is missing, damaged, of another kind or too new.</exception>
    public static Solution Load(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return VersionedArchive.Read(path, (archive, format, version) => format == VersionedArchive.Solution
            ? Read(archive, version)
            : throw new InputException("This file holds a tensor without its parameters. Load it as a tensor."));
    }

    /// <summary>Whether a file is an archive, as a solution is, and not text, as a problem file is.</summary>
    internal static bool Recognises(string path) => Place.Of(path, () =>
    {
        using var file = InputFile.Open(path);
        return NpzReader.Recognises(file.Start);
    });

    /// <summary>Whether a reader of version 1 would misread the solution, or lose a part of it.</summary>
    private static bool NeedsVersion2(Solution solution) =>
        ParameterArrays.NeedVersion2(solution.Parameters) || solution.Grid is { HasZeroBoundary: false }
        || OutputArrays.NeedVersion2(solution.Outputs) || solution.Time is not null;

    private static void Write(NpzWriter archive, Solution solution, int version)
    {
        ReportArrays.Write(archive, solution.Report);
        ParameterArrays.Write(archive, solution.Parameters, version);
        GridArrays.Write(archive, solution.Grid);
        if (version >= 2)
        {
            BoundaryArrays.Write(archive, solution.Grid, solution.Parameters);
            TimeArrays.Write(archive, solution.Time);
        }

        OutputArrays.Write(archive, solution.Outputs, solution.Parameters, version);
        SceneArrays.Write(archive, solution.Scene);
        TensorArrays.Write(archive, solution.Tensor);
    }

    private static Solution Read(NpzReader archive, int version)
    {
        var report = ReportArrays.Read(archive);
        var parameters = ParameterArrays.Read(archive, version);
        parameters = version >= 2 ? TimeArrays.Read(archive, parameters) : parameters;
        var grid = GridArrays.Read(archive);
        grid = version >= 2 ? BoundaryArrays.Read(archive, grid) : grid;
        var outputs = OutputArrays.Read(archive, parameters, version);
        var tensor = TensorArrays.Read(archive);

        int unknowns = tensor.Shape[0];
        if (!tensor.Shape.Skip(1).SequenceEqual(parameters.Select(parameter => parameter.Count)))
            throw Place.Damaged("its tensor does not match its parameters");
        if (parameters.Length > 0 && tensor.Tree.LeafOf(0) != 1)
            throw Place.Damaged("space is not the first child of its tree's root");
        if ((grid is not null && grid.Unknowns != unknowns)
            || outputs.SelectMany(output => output.Terms).Any(term => term.Vector.Length != unknowns))
            throw Place.Damaged("its tensor does not match its grid or its outputs");
        return new Solution(tensor, parameters, grid, outputs, report)
        {
            Scene = SceneArrays.Read(archive, unknowns, grid),
        };
    }
}
