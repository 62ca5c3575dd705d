using ParamMg.Files.Storage;

namespace ParamMg.Cli.Hosting;

/// <summary>Checks on the files that a command will write, made before its work begins.</summary>
internal static class OutputPaths
{
    public static void Check(string output, IEnumerable<string> inputs)
    {
        AtomicFile.CheckWritable(output);
        if (File.Exists(output) && inputs.FirstOrDefault(input => AreSame(input, output)) is { } input)
            throw new InputException($"{output}: the output would overwrite the input {input}. Choose another name.");
    }

    public static bool AreSame(string first, string second) =>
        string.Equals(
            Resolve(first),
            Resolve(second),
            OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    /// <summary>The full path, with links followed in every part of it.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(path);
        if (file.DirectoryName is not { } folder)
            return file.FullName;

        // A relative link starts from the real folder, so that is resolved first.
        file = new FileInfo(Path.Combine(Resolve(folder), file.Name));
        return file.LinkTarget is null ? file.FullName : Resolve(file.ResolveLinkTarget(true)!.FullName);
    }
}
