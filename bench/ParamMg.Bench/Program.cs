using ParamMg;
using ParamMg.Bench.Comparison;
using ParamMg.Bench.Micro;

return args switch
{
    ["micro", .. var rest] => MicroBenchmarks.Run(rest),
    ["serve"] => await ServerRates.Print(Executable.Path),
    ["large"] => LargeMeshes(),
    ["--htucker", var data, .. var words] => Compare(data, words),
    _ => Compare(null, args),
};

static int LargeMeshes()
{
    StepCounts.Print(large: true);
    return 0;
}

static int Compare(string? htuckerData, string[] words)
{
    if (Array.Exists(words, static word => !Selection.Tables.Contains(word) && !Array.Exists(Cases.Names, name =>
        name.Contains(word, StringComparison.Ordinal))))
    {
        return Usage();
    }

    if (DirectSolve.Library is null)
        throw new BackendException("The comparison needs MKL for its direct solver. Run ./build.sh fetch.");
    var scratch = Directory.CreateTempSubdirectory("parammg-bench");
    try
    {
        return PrintTables(new Selection(words), scratch.FullName, htuckerData) ? 0 : 1;
    }
    finally
    {
        scratch.Delete(recursive: true);
    }
}

static bool PrintTables(Selection selection, string folder, string? htuckerData)
{
    if (htuckerData is null)
        Console.WriteLine("fem4 and fem9 are left out: --htucker names the folder with their cookies_matrices_*.mat.");
    var (cases, executable) = (new Cases(folder, htuckerData, selection), new Executable(folder));
    var (solves, batches) = (new SolveTables(cases, executable), new BatchTables(cases, executable, folder));
    bool succeeded = !selection.HasTable("solve") || solves.DefaultMethod();
    if (selection.HasTable("basis"))
        solves.PlainBasis();
    if (selection.HasTable("parameters"))
        solves.ManyParameters();
    if (selection.HasTable("methods"))
        solves.Methods();
    succeeded &= !selection.HasTable("batch") || batches.Peers();
    if (selection.HasTable("mpi", hasCases: false))
        batches.Ranks();
    if (selection.HasTable("steps", hasCases: false))
        StepCounts.Print(large: false);
    if (selection.HasTable("kernels", hasCases: false))
    {
        KernelRates.Print();
        DenseRates.Print();
        TruncationRates.Print();
    }

    return succeeded;
}

static int Usage()
{
    Console.Error.WriteLine($"""
        Usage: ./build.sh bench [--htucker FOLDER] [TABLE...] [CASE...]   the comparisons; all if none is named
               ./build.sh bench large                       the table of steps, up to 500,000 unknowns
               ./build.sh bench micro [--filter PATTERN]    BenchmarkDotNet runs of the kernels
               ./build.sh bench serve                       evaluations a second of parammg serve, on loopback
        Tables: {string.Join(' ', Selection.Tables)}
        Cases, or parts of their names: {string.Join(' ', Cases.Names)}
        """);
    return 2;
}
