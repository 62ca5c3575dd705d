using ParamMg.Native.Generator;

if (args is not [("write" or "check") and var mode, var include, var compilerInclude, var output])
{
    Console.Error.WriteLine("usage: write|check MKL_INCLUDE COMPILER_INCLUDE OUTPUT_FOLDER");
    return 2;
}

Dictionary<string, string> files;
try
{
    using var headers = new MklHeaders(include, compilerInclude);
    files = RoutineTable.All.ToDictionary(
        table => Path.Combine(output, $"{table.Name}.g.cs"), table => new BindingWriter(headers, table).Write());
}
catch (InvalidDataException error)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}

var stale = files.Keys.Union(Directory.GetFiles(output))
    .Where(path => !File.Exists(path) || File.ReadAllText(path) != files.GetValueOrDefault(path))
    .ToList();
foreach (string path in stale)
{
    if (mode == "check")
        Console.Error.WriteLine($"{path} is stale. Run ./build.sh bindings and commit the result.");
    else if (files.TryGetValue(path, out string? text))
        File.WriteAllText(path, text);
    else
        File.Delete(path);
}

return mode == "check" && stale.Count > 0 ? 1 : 0;
