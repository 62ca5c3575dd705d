using ParamMg.Dense;
using ParamMg.Problems;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// Points to solve at, one a column, and the matrix that holds their guesses and then their solutions.
/// </summary>
internal readonly record struct SampleRequest(
    Matrix Points, Matrix Solutions, IReadOnlyList<LoadTerm> Load, double Tolerance, int MaxIterations,
    CancellationToken Cancellation);
