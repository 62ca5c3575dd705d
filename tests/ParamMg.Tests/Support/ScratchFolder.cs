namespace ParamMg.Tests.Support;

/// <summary>A new folder for one test, deleted afterwards.</summary>
public sealed class ScratchFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("parammg-test-").FullName;

    /// <summary>The names in the folder, hidden ones included, in order.</summary>
    public string[] Names =>
        [.. Directory.GetFileSystemEntries(Root).Select(Path.GetFileName).Order(StringComparer.Ordinal)];

    /// <summary>The full path of a name in the folder.</summary>
    public string this[string name] => Path.Combine(Root, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        // Some file systems write to the disk at once when a file is truncated and filled again.
        File.Delete(this[name]);
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
