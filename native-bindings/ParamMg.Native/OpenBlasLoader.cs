using System.Runtime.InteropServices;

namespace ParamMg.Native;

/// <summary>Finds the system's OpenBLAS.</summary>
internal static class OpenBlasLoader
{
    /// <summary>The environment variable that names the library's file. If it is set, no other is tried.</summary>
    public const string Variable = "PARAMMG_OPENBLAS";

    public static LibrarySearch Search() => Search(Files());

    public static LibrarySearch Search(IEnumerable<string> files) => LibrarySearch.First(files, Open);

    private static string[] Files()
    {
        if (Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } chosen)
            return [chosen];
        if (OperatingSystem.IsWindows())
            return ["libopenblas.dll", "openblas.dll"];
        return OperatingSystem.IsMacOS()
            ? ["libopenblas.dylib", "/opt/homebrew/opt/openblas/lib/libopenblas.dylib",
                "/usr/local/opt/openblas/lib/libopenblas.dylib"]
            : ["libopenblas.so.0", "libopenblas.so"];
    }

    private static unsafe (BlasLibrary?, string?) Open(string file)
    {
        if (Path.IsPathRooted(file) && !MklFolder.IsWhole(file))
            return (null, "missing or damaged");

        bool usedByHost = SharedObject.IsLoaded(file);
        nint handle = SharedObject.OpenSelfBound(file);
        nint getConfig = NativeLibrary.GetExport(handle, "openblas_get_config");
        string config = Marshal.PtrToStringUTF8(((delegate* unmanaged[Cdecl]<nint>)getConfig)())!;
        if (config.Contains("USE64BITINT", StringComparison.Ordinal))
            return (null, "built for 64-bit integers");

        // OpenBLAS has one thread count for the whole process, so a host that loaded it first keeps its own.
        if (!usedByHost)
            ((delegate* unmanaged[Cdecl]<int, void>)NativeLibrary.GetExport(handle, "openblas_set_num_threads"))(1);
        return (new BlasLibrary(handle, SharedObject.FileOf(getConfig) ?? file, () => config), null);
    }
}
