using ParamMg.Files.Storage;

namespace ParamMg.Cli.Commands;

/// <summary>Where parammg solve puts the solution of each problem.</summary>
internal static class SolutionPaths
{
    public static string[] For(string[] problems, string? output)
    {
        bool isFolder = output is not null
            && (Directory.Exists(SystemPath.Unfold(output)) || Path.EndsInDirectorySeparator(output));
        if (output is not null && !isFolder)
        {
            if (problems.Length > 1)
            {
                throw new InputException(
                    $"-o {output} is not a folder, but there are {problems.Length} problems. Name a folder that " +
                    "exists, or leave out -o to put each solution beside its problem.");
            }

            string ending = Path.GetExtension(output).ToLowerInvariant();
            if (ending is ".npy" or ".csv" or ".mtx" or ".vti" or ".vtu" or ".pvd" or ".png" or ".html")
                throw new InputException(
                    $"{output}: solve writes a .npz file, from which eval, stats and report make others.");
            return [output];
        }

        string[] outputs = Array.ConvertAll(problems, problem => Path.Join(
            output ?? Path.GetDirectoryName(problem), Path.GetFileNameWithoutExtension(problem) + ".solution.npz"));
        var sources = new Dictionary<string, string>();
        foreach (var (problem, path) in problems.Zip(outputs))
        {
            string place = SystemPath.Resolve(path);
            if (!sources.TryAdd(place, problem))
                throw new InputException($"{sources[place]} and {problem} would both be saved as {path}. Rename one.");
        }

        return outputs;
    }
}
