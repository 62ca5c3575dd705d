using ParamMg.Dense;

namespace ParamMg.Tests.Support;

/// <summary>Runs a theory on every back end; one that this machine lacks is skipped with the reason.</summary>
public static class TestBackends
{
    public static TheoryData<Backend> All => [Backend.Mkl, Backend.OpenBlas, Backend.Managed];

    public static TheoryData<Backend> Native => [Backend.Mkl, Backend.OpenBlas];

    /// <summary>Skips the test if the back end is missing.</summary>
    public static Backend Require(Backend backend)
    {
        var status = Backends.Probe(backend);
        Assert.SkipUnless(status.IsAvailable, $"{backend} is missing: {string.Join("; ", status.Failures)}");
        return backend;
    }

    internal static Workspace For(Backend backend = Backend.Automatic, int threads = 1) =>
        new(Backends.Get(Require(backend)), threads);
}
