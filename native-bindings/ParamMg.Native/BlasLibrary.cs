namespace ParamMg.Native;

/// <summary>A loaded BLAS and LAPACK whose routines have all been resolved.</summary>
/// <param name="handle">The library, which stays loaded for the life of the process.</param>
/// <param name="path">Where it was found.</param>
/// <param name="version">Asks the library for its version, which is slow beside loading it.</param>
/// <param name="hostThreads">Set if the host process runs this same MKL on several threads.</param>
internal sealed class BlasLibrary(nint handle, string path, Func<string> version, MklService? hostThreads = null)
{
    public nint Handle { get; } = handle;

    public string Path { get; } = path;

    public Cblas Blas { get; } = new(handle);

    public Lapack Lapack { get; } = new(handle);

    public string Version => version();

    /// <summary>Keeps calls on this thread until disposed, then gives the host its own setting back.</summary>
    public SequentialScope Sequential() => new(hostThreads);

    internal readonly ref struct SequentialScope(MklService? service)
    {
        private readonly int _previous = service?.MKL_Set_Num_Threads_Local(1) ?? 0;

        public void Dispose() => service?.MKL_Set_Num_Threads_Local(_previous);
    }
}
