using ParamMg.Multigrid;
using ParamMg.Paper;
using ParamMg.Problems;
using ParamMg.Solvers;

if (args.Length > 1 || args is [['-', ..]])
{
    Console.Error.WriteLine(
        "Usage: ./build.sh paper [FOLDER]    Draws the paper's figures into FOLDER, or docs/images.");
    return 2;
}

string folder = Directory.CreateDirectory(args is [var given] ? given : Path.Combine("docs", "images")).FullName;
var paper = new SolverOptions
{
    Tolerance = 1e-4,
    Method = Method.Multigrid,
    Smoother = Smoother.Jacobi,
    Omega = 0.5,
    PreSmoothing = 5,
    PostSmoothing = 5,
    Acceleration = Acceleration.None,
    Truncation = 1e-7,
};
bool allConverged = true;
Console.WriteLine("| Solver | Tolerance | Published | Iterations | Residual |\n|---|---|---|---|---|");

var solvers = new ConvergenceFigure("63 × 63 unknowns, 101 × 101 parameter values", logarithmicIterations: true);
Run(solvers, "V-cycle, Jacobi", "about 5", TwoCookies(63), paper);
Run(solvers, "V-cycle, modified Jacobi", "not run", TwoCookies(63), paper with { Smoother = Smoother.ModifiedJacobi });

// The published count needs h = 1/64: unlike Jacobi, Richardson with a fixed damping sees the size of the domain.
Run(
    solvers, "V-cycle, Richardson", "about 45", TwoCookies(63, side: 1),
    paper with { Smoother = Smoother.Richardson, Omega = 1e-5 });

// The last steps change the iterate by less than 1e-7 of itself, which the paper's rule would partly cut off.
Run(
    solvers, "Jacobi alone", "about 16,000", TwoCookies(63),
    paper with { Method = Method.Smoother, Truncation = null });
solvers.Save(Path.Combine(folder, "paper-solvers.png"));

var grids = new ConvergenceFigure("V-cycle with Jacobi smoothing on three grids", logarithmicIterations: false);
foreach (int points in (int[])[15, 31, 63])
    Run(grids, $"{points} × {points}", "independent of the grid", TwoCookies(points), paper with { Tolerance = 1e-5 });
grids.Save(Path.Combine(folder, "paper-grids.png"));
return allConverged ? 0 : 3;

void Run(ConvergenceFigure figure, string name, string published, Problem problem, SolverOptions options)
{
    var report = Solver.Solve(problem, options).Report;
    allConverged &= report.Converged;
    figure.Add($"{name}: {report.Iterations:N0}", report.History);
    string count = report.Converged ? $"{report.Iterations:N0}" : $"{report.StopReason} after {report.Iterations:N0}";
    Console.WriteLine($"| {name} | {options.Tolerance:0e0} | {published} | {count} | {report.Residual:0.0e0} |");
}

static Problem TwoCookies(int points, double side = 7)
{
    (double, double) low = (side / 7, 3 * side / 7), high = (4 * side / 7, 6 * side / 7);
    return Problem.OnGrid(new Grid([points, points], [(0, side), (0, side)]))
        .AddParameter(Parameter.Uniform("p1", 0, 1, 101), Shape.Box(low, high))
        .AddParameter(Parameter.Uniform("p2", 0, 1, 101), Shape.Box(high, low))
        .Build();
}
