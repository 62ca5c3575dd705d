namespace ParamMg.Files.Export;

/// <summary>How a field relates to u. That decides what it is on a side where u is fixed.</summary>
internal enum FieldKind
{
    /// <summary>u at a point, or its derivative.</summary>
    Solution,

    Mean,

    /// <summary>A variance, a deviation or a Sobol index, which is zero where u is constant.</summary>
    Spread,

    /// <summary>Whatever a caller has computed. It is taken for zero only where u is.</summary>
    Unknown,
}
