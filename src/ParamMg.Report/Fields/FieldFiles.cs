using ParamMg.Files.Export;

namespace ParamMg.Report.Fields;

/// <summary>All formats for fields: those of the library, which draws nothing, and pictures.</summary>
internal static class FieldFiles
{
    public static bool IsPicture(string path) => path.EndsWith(".png", StringComparison.OrdinalIgnoreCase);

    public static FieldWriter Create(string path, FieldLayout layout) =>
        IsPicture(path) ? PngWriter.CreatePng(path, layout) : FieldWriter.Create(path, layout);
}
