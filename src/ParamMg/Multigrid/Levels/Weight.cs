namespace ParamMg.Multigrid.Levels;

/// <summary>An entry in a row or column of a prolongation.</summary>
internal readonly record struct Weight(int Index, double Value);
