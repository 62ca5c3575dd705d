namespace ParamMg.Bench.Comparison;

/// <summary>The words of the command line: names of tables, and parts of the names of cases. None means all.</summary>
internal sealed class Selection(string[] words)
{
    public static readonly string[] Tables =
        ["solve", "basis", "parameters", "methods", "batch", "mpi", "steps", "kernels"];

    private readonly string[] _tables = [.. words.Intersect(Tables)];
    private readonly string[] _cases = [.. words.Except(Tables)];

    /// <summary>Naming only cases leaves out the tables that have none.</summary>
    public bool HasTable(string name, bool hasCases = true) =>
        _tables.Length > 0 ? _tables.Contains(name) : hasCases || _cases.Length == 0;

    public bool HasCase(string name) => _cases.Length == 0 || Array.Exists(_cases, name.Contains);
}
