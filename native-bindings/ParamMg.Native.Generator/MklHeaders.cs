using ClangSharp;
using ClangSharp.Interop;

namespace ParamMg.Native.Generator;

/// <summary>The declarations in MKL's headers.</summary>
internal sealed class MklHeaders : IDisposable
{
    private const string Source = """
        #include "mkl_cblas.h"
        #include "mkl_lapack.h"
        #include "mkl_pardiso.h"
        #include "mkl_service.h"
        """;

    private readonly CXIndex _index = CXIndex.Create();
    private readonly TranslationUnit _unit;

    public MklHeaders(string includeFolder, string compilerIncludeFolder)
    {
        using var source = CXUnsavedFile.Create("bindings.c", Source);
        string[] arguments = ["-x", "c", $"-I{includeFolder}", "-isystem", compilerIncludeFolder];
        var handle = CXTranslationUnit.Parse(_index, "bindings.c", arguments, [source], default);

        // Clang carries on after a missing header and turns unknown types into int, so any error is fatal.
        var errors = handle.DiagnosticSet.Where(d => d.Severity >= CXDiagnosticSeverity.CXDiagnostic_Error).ToList();
        if (errors.Count > 0)
            throw new InvalidDataException($"MKL's headers do not parse:\n{string.Join('\n', errors)}");
        _unit = TranslationUnit.GetOrCreate(handle);
    }

    public FunctionDecl Function(string name) =>
        _unit.TranslationUnitDecl.Decls.OfType<FunctionDecl>().FirstOrDefault(function => function.Name == name)
        ?? throw new InvalidDataException($"MKL's headers do not declare {name}.");

    public void Dispose()
    {
        _unit.Dispose();
        _index.Dispose();
    }
}
