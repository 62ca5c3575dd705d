namespace ParamMg.Sparse;

/// <summary>The lanes of a block of samples, in either precision.</summary>
internal interface IBlockLanes<T> : ILanes<T>
    where T : unmanaged, IBlockLanes<T>
{
    /// <summary>c − a b.</summary>
    static abstract T MultiplySubtract(T a, T b, T c);

    /// <summary>1 / |a|, and 0 where a is.</summary>
    static abstract T InverseSize(T a);

    static abstract T Narrow(DoubleLanes value);

    /// <summary>Widens straight from memory, which spares x64 a shuffle.</summary>
    static abstract unsafe DoubleLanes LoadWide(T* address);

    DoubleLanes Widen();
}
