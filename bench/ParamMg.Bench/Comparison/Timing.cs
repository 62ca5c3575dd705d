using System.ComponentModel;
using System.Diagnostics;

namespace ParamMg.Bench.Comparison;

/// <summary>One run of a whole process. The exit code is null if it ran out of time or could not start.</summary>
internal sealed record Timing(double Seconds, int? ExitCode, long PeakBytes)
{
    public bool Succeeded => ExitCode == 0;

    /// <summary>The lines of standard output.</summary>
    public IReadOnlyList<string> Output { get; private init; } = [];

    /// <summary>Watching the memory takes a little time of its own, so such a run is not one to quote.</summary>
    public static Timing Of(string program, IEnumerable<string> arguments, TimeSpan limit, bool watchMemory = false)
    {
        var clock = Stopwatch.StartNew();
        using var process = new Process { StartInfo = new(program, arguments) };
        process.StartInfo.RedirectStandardOutput = process.StartInfo.RedirectStandardError = true;
        try
        {
            process.Start();
        }
        catch (Win32Exception)
        {
            return new Timing(0, null, 0);
        }

        List<string> lines = [];
        process.OutputDataReceived += (_, line) => lines.AddRange(line.Data is null ? [] : [line.Data]);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        long peak = 0;
        while (!process.WaitForExit(watchMemory ? TimeSpan.FromMilliseconds(1) : limit) && clock.Elapsed < limit)
            peak = Math.Max(peak, PeakOf(process));

        double seconds = clock.Elapsed.TotalSeconds;
        bool ended = process.HasExited;
        if (!ended)
            process.Kill(entireProcessTree: true);
        process.WaitForExit();
        return new Timing(seconds, ended ? process.ExitCode : null, peak) { Output = lines };
    }

    /// <summary>
    /// The fastest run of each variant. They take turns, so that a busy spell of the machine meets them all. A variant
    /// gets three turns, up to nine if they fit in two seconds, and none after a failure.
    /// </summary>
    public static Timing[] Best(string program, string[][] variants, string output, TimeSpan limit)
    {
        Timing Run(string[] arguments)
        {
            // Replacing a file waits for the disk, which is not what is measured.
            File.Delete(output);
            return Of(program, arguments, limit);
        }

        var best = Array.ConvertAll(variants, Run);
        for (int turn = 1; turn < 9; turn++)
        {
            for (int i = 0; i < best.Length; i++)
            {
                var next = best[i].Succeeded && (turn < 3 || turn * best[i].Seconds < 2) ? Run(variants[i]) : best[i];
                best[i] = next.Seconds < best[i].Seconds || !next.Succeeded ? next : best[i];
            }
        }

        return best;
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It has just exited.
            return 0;
        }
    }
}
