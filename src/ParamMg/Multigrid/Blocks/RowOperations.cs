namespace ParamMg.Multigrid.Blocks;

/// <summary>Which entries of a stencil an operation reads.</summary>
internal enum Entries
{
    Lower,
    Upper,
    OffDiagonal,
    All,
}

/// <summary>
/// result = (f − A' x), where A' is a part of A. A sweep also divides by the diagonal, and its result is x itself.
/// The lanes are independent, so plain sequential Gauss–Seidel is already SIMD. These properties are constants to the
/// compiler, which makes a kernel for each operation.
/// </summary>
internal interface IRowOperation
{
    static abstract Entries Reads { get; }

    static abstract bool HasLoad { get; }

    static abstract bool IsSweep { get; }

    static abstract bool Descends { get; }
}

/// <summary>A forward Gauss–Seidel sweep on an iterate that is zero, so the upper entries add nothing.</summary>
internal readonly struct SweepFromZero : IRowOperation
{
    public static Entries Reads => Entries.Lower;
    public static bool HasLoad => true;
    public static bool IsSweep => true;
    public static bool Descends => false;
}

internal readonly struct ForwardSweep : IRowOperation
{
    public static Entries Reads => Entries.OffDiagonal;
    public static bool HasLoad => true;
    public static bool IsSweep => true;
    public static bool Descends => false;
}

internal readonly struct BackwardSweep : IRowOperation
{
    public static Entries Reads => Entries.OffDiagonal;
    public static bool HasLoad => true;
    public static bool IsSweep => true;
    public static bool Descends => true;
}

/// <summary>The defect after <see cref="SweepFromZero"/>, which is just −U x.</summary>
internal readonly struct DefectAfterSweep : IRowOperation
{
    public static Entries Reads => Entries.Upper;
    public static bool HasLoad => false;
    public static bool IsSweep => false;
    public static bool Descends => false;
}

internal readonly struct Defect : IRowOperation
{
    public static Entries Reads => Entries.All;
    public static bool HasLoad => true;
    public static bool IsSweep => false;
    public static bool Descends => false;
}

/// <summary>−A x.</summary>
internal readonly struct NegatedProduct : IRowOperation
{
    public static Entries Reads => Entries.All;
    public static bool HasLoad => false;
    public static bool IsSweep => false;
    public static bool Descends => false;
}
