// The published folder and the packages.

const string Published = "artifacts/parammg";
const string Packages = "artifacts/packages";

// Returns the folder into which the project was compiled.
string CompileAheadOfTime(string project)
{
    string output = EmptyFolder($"artifacts/aot/{Paths.GetFileName(project)}");
    string[] instructions = Setting("instruction-set") is { } set ? [$"-p:IlcInstructionSet={set}"] : [];
    MsBuild("publish", project, ["-r", HostRuntime(), "-o", output, "-p:Aot=true", .. instructions]);
    return output;
}

void PublishCli()
{
    FetchMkl(required: true);
    string compiled = CompileAheadOfTime("src/ParamMg.Cli"), ending = IsRunningOnWindows() ? ".exe" : "";
    Disk.Move($"{compiled}/ParamMg.Cli{ending}", $"{compiled}/parammg{ending}");
    EmptyFolder(Published);
    CopyInto(Published, Folder.GetFiles(compiled).Where(file => Paths.GetExtension(file) is not (".xml" or ".pdb")));
    Console.WriteLine("Published {0}/parammg{1}", Published, ending);
}

void PublishCLibrary()
{
}

void Pack()
{
}
