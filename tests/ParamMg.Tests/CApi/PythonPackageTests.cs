using ParamMg.Tests.Docs;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.CApi;

/// <summary>Installs the wheel into a new virtual environment outside the checkout, and uses it there.</summary>
public sealed class PythonPackageTests(PythonPackageTests.Installation installed)
    : IClassFixture<PythonPackageTests.Installation>
{
    [Fact]
    public void ItsOwnTestsPass()
    {
        RequireModule("pytest");
        installed.Interpreter.Run("-m", "pytest", "-q", "-p", "no:cacheprovider", Checkout.PathOf("src/python/tests"))
            .Succeeded();
    }

    [Fact]
    public void TheRodMatchesTheClosedForm() =>
        CApiTests.AssertRod(installed.Interpreter.Run(Checkout.PathOf("examples/python/rod.py")));

    [Fact]
    public void TheFiniteElementExampleMatchesADirectSolve()
    {
        const string Check = """
            import runpy, sys
            from scipy.sparse.linalg import spsolve
            made = runpy.run_path(sys.argv[1])
            point = {"root": 190e9, "middle": 70e9, "tip": 5e9, "load": 9e4}
            u = spsolve(sum(e * part for e, part in zip(point.values(), made["parts"])), 9e4 * made["weight"])
            assert abs(made["solution"].evaluate(point) - u).max() < 1e-3 * abs(u).max()
            """;
        RequireModule("getfem");

        var result = installed.Interpreter.Run("-c", Check, Checkout.PathOf("examples/python/bracket.py"));

        Assert.Contains("Sobol index", result.Succeeded(), StringComparison.Ordinal);
    }

    [Fact]
    public void TheManualsSamplesRunInTheirOrder() => Assert.NotEmpty(installed.Interpreter.Run(
        "-W", "error::UserWarning", "-c",
        string.Join('\n', Manual.Samples("docs/python.md", "python"))).Succeeded());

    [Fact]
    public void TheReadmesSampleGivesTheClosedForm()
    {
        const string Before = """
            import numpy as np
            from scipy import sparse
            A0, A1, f, c = sparse.identity(2), sparse.identity(2), np.array([3.0, 6]), np.ones(2)
            """;
        const string After = """
            assert np.allclose(u, [1, 2], rtol=1e-4)
            assert np.isclose(heat.mean, 9 / 2, rtol=1e-4)
            """;

        string sample = Assert.Single(Manual.Samples("README.md", "python"));

        installed.Interpreter.Run("-W", "error::UserWarning", "-c", $"{Before}\n{sample}\n{After}").Succeeded();
    }

    // Compiling the library again would take minutes, so the backend is told where it lies.
    [Fact]
    public void PipInstallsFromAGitUrl()
    {
        using var scratch = new ScratchFolder();
        string[] needed = ["pyproject.toml", "Directory.Build.props", "docs/python.md", "src/python"];
        var git = new Command(Command.Require("git"), scratch.Root);
        git.Run("init", "-q", "clone").Succeeded();
        string[] fromCheckout = ["--git-dir=clone/.git", $"--work-tree={Checkout.PathOf("")}"];
        git.Run([.. fromCheckout, "add", .. needed.Select(Checkout.PathOf)]).Succeeded();
        git.Run("-C", "clone", "-c", "user.name=test", "-c", "user.email=test", "commit", "-qm", "test").Succeeded();

        var python = Installation.Install(scratch, $"git+file://{scratch["clone"]}");

        CApiTests.AssertRod(python.Run(Checkout.PathOf("examples/python/rod.py")));
    }

    private void RequireModule(string name) =>
        Assert.SkipUnless(installed.Interpreter.Run("-c", $"import {name}").ExitCode == 0, $"Python has no {name}.");

    public sealed class Installation : IDisposable
    {
        private readonly ScratchFolder _scratch = new();

        public Command Interpreter => field ??= Install(_scratch, Wheel());

        /// <summary>The environment takes NumPy, SciPy and pip from the system, and asks no package index.</summary>
        public static Command Install(ScratchFolder folder, string requirement)
        {
            var system = new Command(Python.Executable, folder.Root);
            Assert.SkipUnless(system.Run("-c", "import pip, venv").ExitCode == 0, "Python has no pip or venv.");
            system.Run("-m", "venv", "--system-site-packages", "--without-pip", "venv").Succeeded();
            var python =
                new Command(folder["venv/bin/python"], folder.Root, ("PARAMMG_PUBLISHED", Artifacts.Published));
            python.Run("-m", "pip", "install", "--no-index", "--no-cache-dir", requirement).Succeeded();
            return python with
            {
                Variables =
                [
                    ("PARAMMG_MKL", null), ("PARAMMG_LIBRARY", null), ("PYTHONPATH", null), ("DOTNET_ROOT", null),
                    ("PYTHONDONTWRITEBYTECODE", "1"), ("OPENBLAS_NUM_THREADS", "1"),
                ],
            };
        }

        public void Dispose() => _scratch.Dispose();

        private static string Wheel()
        {
            string[] wheels = Directory.GetFiles(Artifacts.Packages, "parammg-*.whl");
            Assert.SkipWhen(wheels.Length == 0, "No wheel was packed, for lack of Linux, Python or a C compiler.");
            return Assert.Single(wheels);
        }
    }
}
