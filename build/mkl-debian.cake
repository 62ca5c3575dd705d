// Unpacks MKL from Debian's packages. apt works on scratch folders, with the mirrors that the machine already uses.

void FetchDebianMkl(string scratch, string staged)
{
    if (MklRuntime() != "linux-x64" || FindProgram("apt-get") is null || FindProgram("dpkg-deb") is null)
        throw new CakeException("it needs apt, on linux-x64");

    foreach (string folder in new[] { "sources", "lists/partial", "cache/archives/partial", "debs", "root" })
        Folder.CreateDirectory(Paths.Combine(scratch, folder));
    CopyAptSources(Paths.Combine(scratch, "sources"));

    // The machine's own configuration brings its proxies and keys, but its hooks would change the system.
    string configuration = Paths.Combine(scratch, "apt.conf"), debs = Paths.Combine(scratch, "debs");
    Disk.WriteAllText(configuration, $"""
        #clear APT::Update::Pre-Invoke;
        #clear APT::Update::Post-Invoke;
        #clear APT::Update::Post-Invoke-Success;
        Dir::Etc::SourceList "/dev/null";
        Dir::Etc::SourceParts "{scratch}/sources";
        Dir::State::Lists "{scratch}/lists";
        Dir::Cache "{scratch}/cache";
        Acquire::Languages "none";
        Acquire::Retries "3";
        """);

    // Processors older than AVX2 fall back on def.
    string parts = "rt core intel-lp64 sequential gnu-thread def avx2 avx512 vml-def vml-avx2 vml-avx512 vml-cmpt dev"
        + (CanLinkMkl() ? " computational-dev interface-dev threading-dev" : "");
    Console.WriteLine("Fetching MKL from Debian's packages");
    try
    {
        Capture(debs, "apt-get", "-c", configuration, "update");
    }
    catch (CakeException error)
    {
        // One broken source does not matter if another has the packages.
        Console.WriteLine(error.Message);
    }

    Capture(debs, "apt-get", ["-c", configuration, "download", .. parts.Split(' ').Select(part => $"libmkl-{part}")]);
    foreach (string package in Folder.GetFiles(debs))
        Capture(scratch, "dpkg-deb", "-x", package, "root");
    StageMkl(Paths.Combine(scratch, "root/usr/lib/x86_64-linux-gnu"), scratch, staged);
}

// Copies the machine's sources, turned to the component that holds MKL.
void CopyAptSources(string destination)
{
    const string UpToSuite = @"(?m)^[ \t]*(deb[ \t]+(?:\[.*?\][ \t]+)?\S+[ \t]+\S*[^/\s])[ \t]+\w";
    bool ubuntu = Disk.Exists("/etc/os-release") && Disk.ReadAllText("/etc/os-release").Contains("ubuntu");
    string component = ubuntu ? "multiverse" : "non-free";
    var files = GetFiles("/etc/apt/sources.list.d/*").Select(file => file.FullPath).Append("/etc/apt/sources.list");
    foreach (var (index, file) in files.Where(Disk.Exists).Index())
    {
        string text = Disk.ReadAllText(file), copy = Paths.Combine(destination, index + Paths.GetExtension(file));
        if (file.EndsWith(".sources"))
            Disk.WriteAllText(copy, Regex.Replace(text, @"(?im)^Components:.*$", $"Components: {component}"));
        else if (file.EndsWith(".list"))
            Disk.WriteAllLines(copy, Regex.Matches(text, UpToSuite).Select(entry => $"{entry.Groups[1]} {component}"));
    }
}
