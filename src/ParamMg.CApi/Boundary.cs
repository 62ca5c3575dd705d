using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ParamMg.Native;

namespace ParamMg.CApi;

/// <summary>What every export passes through: exceptions become a status and a text for the thread.</summary>
internal static unsafe partial class Boundary
{
    private const string LibM = "libm.so.6";
    private const int EnvironmentBytes = 64;
    private const nint DefaultEnvironment = -1;

    [ThreadStatic]
    private static CString? s_lastError;

    private static CString? s_version;

    public static Status Run(Action call)
    {
        // A host may trap invalid operations or flush tiny numbers to zero. Managed code is written for neither.
        byte* hostEnvironment = stackalloc byte[EnvironmentBytes];
        _ = fegetenv(hostEnvironment);
        _ = fesetenv((byte*)DefaultEnvironment);
        try
        {
            call();
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Fail(error);
        }
        finally
        {
            _ = fesetenv(hostEnvironment);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "parammg_last_error")]
    public static byte* LastError() => s_lastError is { } text ? text.Pointer : CString.Literal(""u8);

    [UnmanagedCallersOnly(EntryPoint = "parammg_version")]
    public static byte* Version() => LazyInitializer.EnsureInitialized(ref s_version, () => new CString(
        typeof(Boundary).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
            .InformationalVersion.Split('+')[0])).Pointer;

    /// <summary>The application's folder is the host's, and MKL lies beside this library.</summary>
#pragma warning disable CA2255 // This library is only ever loaded as a whole program.
    [ModuleInitializer]
#pragma warning restore CA2255
    internal static void LocateMkl()
    {
        if (SharedObject.FileOf((nint)(delegate* unmanaged<byte*>)&Version) is { } file)
        {
            string target = File.Exists(file) ? File.ResolveLinkTarget(file, true)?.FullName ?? file : file;
            AppContext.SetData(MklLoader.Setting, Path.GetDirectoryName(target));
        }
    }

    private static Status Fail(Exception error)
    {
        while (error is AggregateException or TypeInitializationException && error.InnerException is { } cause)
            error = cause;
        var status = error switch
        {
            StatusException known => known.Status,
            InputException => Status.BadInput,
            OutOfMemoryException => Status.OutOfMemory,
            IOException or UnauthorizedAccessException or BackendException => Status.SystemError,
            _ => Status.InternalError,
        };

        try
        {
            s_lastError = new CString(status == Status.InternalError
                ? $"This is a fault in ParamMg; please report it. {error}"
                : error.Message);
        }
        catch (OutOfMemoryException)
        {
            s_lastError = null;
        }

        return status;
    }

    [LibraryImport(LibM)]
    private static partial int fegetenv(byte* environment);

    [LibraryImport(LibM)]
    private static partial int fesetenv(byte* environment);
}
