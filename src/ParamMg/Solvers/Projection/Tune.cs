namespace ParamMg.Solvers.Projection;

internal static class Tune
{
    public static readonly bool On = Environment.GetEnvironmentVariable("TRACE") is not null;
    private static readonly System.Diagnostics.Stopwatch Clock = System.Diagnostics.Stopwatch.StartNew();

    public static double Get(string name, double value) =>
        Environment.GetEnvironmentVariable("T_" + name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : value;

    public static void Log(string text)
    {
        if (On)
            Console.Error.WriteLine($"{Clock.Elapsed.TotalMilliseconds,8:0.0} {text}");
    }
}
