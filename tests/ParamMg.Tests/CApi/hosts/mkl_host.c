/* A host that runs MKL on three OpenMP threads, before or after it first calls ParamMg. */
#include "check.h"

int MKL_Set_Threading_Layer(int);
void MKL_Set_Num_Threads(int);
int MKL_Set_Num_Threads_Local(int);
void MKL_Set_Dynamic(int);
int MKL_Get_Max_Threads(void);
void cblas_dgemm(int, int, int, int, int, int, double, const double *, int, const double *, int, double, double *, int);

enum { GNU_THREADS = 3, COLUMN_MAJOR = 102, PLAIN = 111, N = 200 };

static void multiply(int threads)
{
    static double a[N * N], c[N * N];
    for (int i = 0; i < N * N; i++)
        a[i] = 1;
    cblas_dgemm(COLUMN_MAJOR, PLAIN, PLAIN, N, N, N, 1, a, N, a, N, 0, c, N);
    CHECK(c[0] == N && c[N * N - 1] == N);
    CHECK(MKL_Get_Max_Threads() == threads);
}

static int32_t multiply_meanwhile(const parammg_progress *progress, void *threads)
{
    (void)progress;
    multiply(*(int *)threads);
    return PARAMMG_CONTINUE;
}

static void solve(const char *path, int threads)
{
    parammg_problem *problem;
    parammg_options *options;
    parammg_solution *solution;
    OK(parammg_problem_read(path, &problem));
    OK(parammg_options_create(&options));
    OK(parammg_options_set(options, "backend", "mkl"));
    OK(parammg_options_set(options, "tol", "1e-3"));
    OK(parammg_solve(problem, options, threads ? multiply_meanwhile : NULL, &threads, &solution));
}

int main(int count, char **arguments)
{
    CHECK(count == 3);
    if (strcmp(arguments[1], "parammg-first") == 0)
        solve(arguments[2], 0);

    CHECK(MKL_Set_Threading_Layer(GNU_THREADS) == GNU_THREADS);
    MKL_Set_Dynamic(0);
    MKL_Set_Num_Threads(3);
    multiply(3);
    solve(arguments[2], 3);
    multiply(3);

    CHECK(MKL_Set_Num_Threads_Local(2) == 0);
    solve(arguments[2], 2);
    CHECK(MKL_Set_Num_Threads_Local(0) == 2);
    multiply(3);
    puts("held");
}
