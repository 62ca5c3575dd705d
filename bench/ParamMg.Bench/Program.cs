using ParamMg.Bench.Micro;

return args switch
{
    ["micro", .. var rest] => MicroBenchmarks.Run(rest),
    _ => Usage(),
};

static int Usage()
{
    Console.Error.WriteLine("Usage: ./build.sh bench micro [--filter PATTERN]");
    return 2;
}
