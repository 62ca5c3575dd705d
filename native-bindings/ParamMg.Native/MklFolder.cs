using System.Buffers.Binary;
using System.Runtime.Intrinsics.X86;

namespace ParamMg.Native;

/// <summary>
/// The MKL files in a folder. MKL loads its parts at the first call and ends the process if one is missing, so they
/// are checked before anything is loaded.
/// </summary>
internal sealed class MklFolder
{
    private static readonly string Prefix = OperatingSystem.IsWindows() ? "mkl_" : "libmkl_";

    private readonly string[] _files;

    public MklFolder(string path)
    {
        _files = Directory.Exists(path) ? Directory.GetFiles(path, Prefix + "*") : [];
        Array.Sort(_files, StringComparer.Ordinal);
    }

    /// <summary>The parts that MKL loads on this processor.</summary>
    public static IReadOnlyList<string> RequiredParts()
    {
        List<string> parts = ["rt", "core", "sequential"];
        if (!OperatingSystem.IsWindows())
            parts.Add("intel_lp64");

        // MKL falls back on def, which macOS does not have. LAPACK calls the vector maths (vml) by itself.
        if (!OperatingSystem.IsMacOS())
            parts.AddRange(["def", "vml_def"]);
        if (IntelKernel() is { } kernel)
            parts.AddRange([kernel, "vml_" + kernel]);
        return parts;
    }

    /// <summary>Whether a library file is all there. The system's loader crashes on one that was cut short.</summary>
    public static bool IsWhole(string file)
    {
        if (!File.Exists(file))
            return false;
        using var handle = File.OpenHandle(file);
        Span<byte> header = stackalloc byte[64];
        if (RandomAccess.Read(handle, header, 0) < header.Length)
            return false;
        if (!OperatingSystem.IsLinux())
            return true;

        // An ELF file ends with its table of sections, whose offset, entry size and count stand in the header.
        long table = BinaryPrimitives.ReadInt64LittleEndian(header[40..]);
        long size = (long)BinaryPrimitives.ReadUInt16LittleEndian(header[58..])
            * BinaryPrimitives.ReadUInt16LittleEndian(header[60..]);
        return header.StartsWith("\u007fELF"u8) && table + size <= RandomAccess.GetLength(handle);
    }

    /// <summary>The file of a part, with or without a version: libmkl_rt.so, libmkl_rt.so.2, mkl_rt.2.dll.</summary>
    public string? Find(string part)
    {
        string ending = OperatingSystem.IsWindows() ? ".dll" : OperatingSystem.IsMacOS() ? ".dylib" : ".so";
        return Array.Find(_files, file => Path.GetFileName(file) is var name
            && name.StartsWith($"{Prefix}{part}.", StringComparison.Ordinal)
            && name.Contains(ending, StringComparison.Ordinal));
    }

    /// <summary>Why MKL cannot be loaded from here, or null if it can.</summary>
    public string? Defect()
    {
        if (Find("rt") is null)
            return "no MKL here";
        List<string> lacking = [];
        foreach (string part in RequiredParts())
        {
            if (Find(part) is not { } file || !IsWhole(file))
                lacking.Add(Prefix + part);
        }

        return lacking.Count == 0 ? null : $"incomplete; missing or damaged: {string.Join(", ", lacking)}";
    }

    private static string? IntelKernel()
    {
        const int Genu = 0x756e6547;
        if (!X86Base.IsSupported || X86Base.CpuId(0, 0).Ebx != Genu)
            return null;

        // Asked of the processor, since under Native AOT IsSupported tells what the program was compiled for.
        const int Avx2Bit = 1 << 5, Avx512BwBit = 1 << 30;
        int features = X86Base.CpuId(0, 0).Eax >= 7 ? X86Base.CpuId(7, 0).Ebx : 0;
        return (features & Avx512BwBit) != 0 ? "avx512" : (features & Avx2Bit) != 0 ? "avx2" : null;
    }
}
