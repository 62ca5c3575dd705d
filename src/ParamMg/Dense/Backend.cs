namespace ParamMg.Dense;

/// <summary>The library that does the dense linear algebra.</summary>
public enum Backend
{
    /// <summary>MKL where it is found, else OpenBLAS, else managed code.</summary>
    Automatic,

    /// <summary>Intel's Math Kernel Library, on x64 processors.</summary>
    Mkl,

    /// <summary>The system's OpenBLAS.</summary>
    OpenBlas,

    /// <summary>Math.NET Numerics, which needs nothing native.</summary>
    Managed,
}
