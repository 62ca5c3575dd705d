using System.IO.Hashing;
using System.Text;

namespace ParamMg.Mpi;

/// <summary>What the ranks learn about each other when they start.</summary>
/// <param name="Threads">For each rank, its share of the cores that it may run on.</param>
/// <param name="FirstDissenter">The lowest rank that was given another task than rank 0, if there is one.</param>
internal sealed record Roster(IReadOnlyList<int> Threads, int? FirstDissenter)
{
    public static Roster Call(MpiLibrary mpi, MpiLaunch launch, UInt128 task)
    {
        var (rank, size) = mpi.Initialize();
        if ((rank, size) != (launch.Rank, launch.Size ?? size))
        {
            throw new MpiException(
                $"The launcher started this process as one of several, but {mpi.Name} sees it as rank {rank} of " +
                $"{size}, so they do not belong together. Set {MpiLaunch.LibraryVariable} to the launcher's own " +
                $"library, or give srun the right --mpi. {MpiLaunch.WorkAlone}");
        }

        var entries = new Entry[size];
        mpi.AllGather(new Entry(task, PlaceOfThisProcess(), Environment.ProcessorCount), entries);
        var neighbours = entries.CountBy(entry => entry.Place).ToDictionary();
        int dissenter = Array.FindIndex(entries, entry => entry.Task != entries[0].Task);
        return new Roster(
            [.. entries.Select(entry => Math.Max(1, entry.Cores / neighbours[entry.Place]))],
            dissenter < 0 ? null : dissenter);
    }

    // Equal for the ranks that compete for the same cores, however the launcher has bound them.
    private static ulong PlaceOfThisProcess()
    {
        const string Status = "/proc/self/status";
        string? cores = File.Exists(Status)
            ? File.ReadLines(Status).FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal))
            : null;
        return XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(Environment.MachineName + cores));
    }

    private readonly record struct Entry(UInt128 Task, ulong Place, int Cores);
}
