// Runs the ClangSharp generator on the headers that came with the fetched MKL.

const string GeneratedBindings = "native-bindings/ParamMg.Native/Generated";

// Other versions name some parameters differently, so only this one can show that the committed files are stale.
const string BindingsMklVersion = "20200004";

string MklHeaders() => Paths.Combine(MklFolder(), "include");

string BindingsObstacle() =>
    !Disk.Exists($"{MklHeaders()}/mkl_version.h") ? "the fetched MKL has no headers (the debian route has them)"
    : FindProgram("gcc") is null ? "gcc, whose headers MKL's include, is not installed"
    : null;

void WriteBindings()
{
    if (BindingsObstacle() is { } obstacle)
        throw new CakeException($"Cannot generate the bindings: {obstacle}.");
    RunGenerator("write");
}

void CheckBindings()
{
    string obstacle = BindingsObstacle()
        ?? (Disk.ReadAllText($"{MklHeaders()}/mkl_version.h").Contains(BindingsMklVersion) ? null : "not MKL 2020.4");
    if (obstacle is null)
        RunGenerator("check");
    else if (HasArgument("strict"))
        throw new CakeException($"Cannot check the bindings: {obstacle}.");
    else
        Console.WriteLine("Not checking the bindings: {0}.", obstacle);
}

void RunGenerator(string mode)
{
    // The generator is outside the solution, because libclang is large and not served for every platform.
    const string Generator = "native-bindings/ParamMg.Native.Generator";
    Build(Generator);
    Run("dotnet", "run", "--project", Generator, "-c", "Release", "--no-build", "--",
        mode, MklHeaders(), Capture(".", "gcc", "-print-file-name=include").Trim(), GeneratedBindings);
}
