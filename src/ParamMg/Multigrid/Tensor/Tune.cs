namespace ParamMg.Multigrid.Tensor;

internal static class Knob
{
    private static readonly long s_start = System.Diagnostics.Stopwatch.GetTimestamp();
    public static readonly bool On = Environment.GetEnvironmentVariable("TLOG") is not null;
    public static double Get(string name, double value) => Environment.GetEnvironmentVariable("T_" + name) is { } s ? double.Parse(s, System.Globalization.CultureInfo.InvariantCulture) : value;
    public static void Log(string text) { if (On) Console.Error.WriteLine($"{System.Diagnostics.Stopwatch.GetElapsedTime(s_start).TotalSeconds:0.000} {text}"); }
}
