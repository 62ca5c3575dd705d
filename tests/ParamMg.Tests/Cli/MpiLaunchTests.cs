using ParamMg.Mpi;

namespace ParamMg.Tests.Cli;

public sealed class MpiLaunchTests
{
    [Theory]
    [InlineData("")]
    [InlineData("SLURM_NTASKS=64 SLURM_PROCID=0 SLURM_JOB_ID=7")]
    [InlineData("SLURM_NTASKS=64 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1")]
    [InlineData("OMPI_COMM_WORLD_SIZE=1 OMPI_COMM_WORLD_RANK=0 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=4")]
    [InlineData("PMI_SIZE=4 PMI_RANK=2 PARAMMG_MPI=off")]
    public void AProcessThatIsAloneLoadsNoMpi(string variables) => Assert.Null(Detect(variables));

    [Theory]
    [InlineData("OMPI_COMM_WORLD_SIZE=8 OMPI_COMM_WORLD_RANK=5 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2", "libmpi.so.40")]
    [InlineData("PMI_SIZE=8 PMI_RANK=5", "libmpi.so.12")]
    [InlineData("SLURM_STEP_NUM_TASKS=8 SLURM_PROCID=5 PMIX_RANK=5", "libmpi.so.40")]
    [InlineData("SLURM_STEP_NUM_TASKS=8 SLURM_PROCID=5 PARAMMG_MPI=/opt/libmine.so", "/opt/libmine.so")]
    public void TheInnermostLauncherGivesTheRankAndTheLibrary(string variables, string library)
    {
        var launch = Detect(variables);

        Assert.Equal((5, 8, library), (launch.Rank, launch.Size, launch.Libraries[0]));
    }

    private static MpiLaunch Detect(string variables) => MpiLaunch.Detect(
        variables.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]).GetValueOrDefault);
}
