using ParamMg.Native;

namespace ParamMg.Dense;

/// <summary>What is known of one back end on this machine.</summary>
/// <param name="Backend">Which one.</param>
/// <param name="Version">The library's own words, or null if it is not available.</param>
/// <param name="Path">The file that was loaded, for a native library.</param>
/// <param name="Failures">Each place that was tried in vain, with the reason.</param>
internal sealed record BackendStatus(Backend Backend, string? Version, string? Path, IReadOnlyList<string> Failures)
{
    public bool IsAvailable => Version is not null;
}

/// <summary>The back ends of this process. Each is loaded once, when it is first asked for.</summary>
internal static class Backends
{
    private static readonly Lazy<Loaded> Mkl = new(() => new Loaded(Backend.Mkl, MklLoader.Search()));
    private static readonly Lazy<Loaded> OpenBlas = new(() => new Loaded(Backend.OpenBlas, OpenBlasLoader.Search()));
    private static readonly ManagedAlgebra Managed = new();

    /// <summary>What to tell a user who left the choice open and did not get MKL; null if MKL serves.</summary>
    public static string? FallbackNotice => Mkl.Value.Algebra is not null ? null
        : $"MKL is not available, so the {Name(Get(Backend.Automatic).Kind)} back end is used. "
            + "'parammg info' lists the places tried.";

    /// <exception cref="BackendException">The back end was asked for by name and is missing.</exception>
    public static ILinearAlgebra Get(Backend backend) => backend switch
    {
        Backend.Automatic => Mkl.Value.Algebra ?? OpenBlas.Value.Algebra ?? (ILinearAlgebra)Managed,
        Backend.Mkl => Mkl.Value.Require(
            $"Reference a ParamMg.Mkl package, run ./build.sh fetch, or set {MklLoader.Variable} to its folder"),
        Backend.OpenBlas => OpenBlas.Value.Require($"Install it, or set {OpenBlasLoader.Variable} to its file"),
        Backend.Managed => Managed,
        _ => throw new ArgumentOutOfRangeException(nameof(backend), backend, "There is no such back end."),
    };

    /// <summary>The name by which the command line and reports know a back end.</summary>
    public static string Name(Backend backend) => backend switch
    {
        Backend.Mkl => "mkl",
        Backend.OpenBlas => "openblas",
        Backend.Managed => "managed",
        _ => "automatic",
    };

    /// <summary>Loads a back end if it is there, and says what was found.</summary>
    public static BackendStatus Probe(Backend backend) => backend switch
    {
        Backend.Mkl => Mkl.Value.Status,
        Backend.OpenBlas => OpenBlas.Value.Status,
        Backend.Managed => new BackendStatus(backend, "Math.NET Numerics", null, []),
        _ => Probe(Get(backend).Kind),
    };

    private sealed class Loaded(Backend kind, LibrarySearch search)
    {
        public NativeAlgebra? Algebra { get; } = search.Library is null ? null : new(kind, search.Library);

        public BackendStatus Status => new(kind, search.Library?.Version, search.Library?.Path, search.Failures);

        public NativeAlgebra Require(string remedy) => Algebra ?? throw new BackendException(
            $"The {Name(kind)} back end is not available. Tried:\n  {string.Join("\n  ", search.Failures)}\n"
            + $"{remedy}; or choose another back end.");
    }
}
