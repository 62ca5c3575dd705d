namespace ParamMg.Mpi;

/// <summary>MPI, or another rank, has failed. The message says which, and why.</summary>
internal sealed class MpiException(string message) : Exception(message);
