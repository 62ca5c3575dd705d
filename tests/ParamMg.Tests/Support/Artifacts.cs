using ParamMg.Native;

namespace ParamMg.Tests.Support;

/// <summary>What the build fetches and makes. Asking for something that is absent skips the test.</summary>
public static class Artifacts
{
    /// <summary>The published folder.</summary>
    public static string Published => Fresh("PARAMMG_TEST_PUBLISHED");

    /// <summary>The folder of NuGet packages.</summary>
    public static string Packages => Fresh("PARAMMG_TEST_PACKAGES");

    /// <summary>The fetched MKL, on Linux.</summary>
    public static string Mkl
    {
        get
        {
            string folder = Checkout.PathOf(".native/linux-x64");
            Assert.SkipUnless(OperatingSystem.IsLinux() && new MklFolder(folder).Defect() is null, "No MKL here.");
            return folder;
        }
    }

    /// <summary>Makes a folder of links to just the shared libraries that the loader asks for.</summary>
    public static string LinkWholeMkl(string folder)
    {
        var mkl = new MklFolder(Mkl);
        Directory.CreateDirectory(folder);
        foreach (string file in MklFolder.RequiredParts().Select(mkl.Find))
            File.CreateSymbolicLink(Path.Combine(folder, Path.GetFileName(file)), file);
        return folder;
    }

    // A folder that merely exists could be left over from older sources.
    private static string Fresh(string variable)
    {
        string folder = Environment.GetEnvironmentVariable(variable);
        Assert.SkipWhen(string.IsNullOrEmpty(folder), $"{variable} is not set. ./build.sh test sets it where it can.");
        return folder;
    }
}
