using ParamMg.Dense;

namespace ParamMg.Solvers.Frames;

/// <summary>One summand of a small dense affine matrix: (p_Term − Centre) Matrix, where p₀ = 1.</summary>
internal readonly record struct DenseTerm(int Term, double Centre, Matrix Matrix);
