using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using ParamMg.Dense;
using Perfolizer.Horology;

namespace ParamMg.Bench.Micro;

/// <summary>Runs the BenchmarkDotNet classes of this assembly: briefly, in this process, with allocations.</summary>
internal static class MicroBenchmarks
{
    /// <summary>The back ends that this machine has.</summary>
    public static IEnumerable<Backend> AvailableBackends =>
        new[] { Backend.Mkl, Backend.OpenBlas, Backend.Managed }.Where(kind => Backends.Probe(kind).IsAvailable);

    /// <param name="arguments">BenchmarkDotNet's own; with none, every benchmark runs.</param>
    public static int Run(string[] arguments)
    {
        var job = Job.ShortRun.WithIterationTime(TimeInterval.FromMilliseconds(150))
            .WithToolchain(InProcessEmitToolchain.Instance);
        var config = DefaultConfig.Instance.AddJob(job).AddDiagnoser(MemoryDiagnoser.Default)
            .WithArtifactsPath("artifacts/bench");
        var summaries = BenchmarkSwitcher.FromAssembly(typeof(MicroBenchmarks).Assembly)
            .Run(arguments.Length > 0 ? arguments : ["--filter", "*"], config);
        return summaries.Any(run => run.HasCriticalValidationErrors || run.Reports.Any(r => !r.Success)) ? 1 : 0;
    }
}
