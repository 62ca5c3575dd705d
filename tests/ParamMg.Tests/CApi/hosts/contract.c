/* What parammg.h promises, scenario by scenario, mostly on (1 + p) u_i = (i + 1) (1 + q). */
#define _GNU_SOURCE
#include "check.h"
#include <fenv.h>
#include <pthread.h>

enum { N = 3 };
static const int32_t starts[] = {0, 1, 2, 3}, columns[] = {0, 1, 2}, from_one[] = {1, 2, 3, 4};
static const double ones[] = {1, 1, 1}, load[] = {1, 2, 3};
static const char *example;

static parammg_problem *diagonal_problem(void)
{
    parammg_problem *problem;
    OK(parammg_problem_create(N, &problem));
    OK(parammg_problem_add_parameter(problem, "p", PARAMMG_GAUSS, 0, 1, 12));
    OK(parammg_problem_add_parameter_values(problem, "q", 2, (double[]){0, 2}, (double[]){0.75, 0.25}));
    OK(parammg_problem_set_matrix(problem, NULL, 0, starts, columns, ones));
    OK(parammg_problem_set_matrix(problem, "p", 1, from_one, from_one, ones));
    OK(parammg_problem_set_rhs(problem, "", load));
    OK(parammg_problem_set_rhs(problem, "q", load));
    OK(parammg_problem_add_output(problem, "sum", ones));
    return problem;
}

static parammg_solution *solved(const parammg_problem *problem)
{
    parammg_solution *solution;
    OK(parammg_solve(problem, NULL, NULL, NULL, &solution));
    return solution;
}

static void handles(void)
{
    parammg_problem *problem = diagonal_problem();
    parammg_solution *solution = solved(problem), *other = solution;
    FAILS(parammg_solve(NULL, NULL, NULL, NULL, &other), PARAMMG_BAD_HANDLE, "problem handle is null");
    CHECK(other == NULL);
    FAILS(parammg_solve(problem, NULL, NULL, NULL, NULL), PARAMMG_BAD_INPUT, "null pointer");
    FAILS(parammg_solution_free((parammg_solution *)problem), PARAMMG_BAD_HANDLE, "another kind");
    FAILS(parammg_batch_free(NULL), PARAMMG_BAD_HANDLE, "null");
    OK(parammg_problem_free(problem));
    CHECK(diagonal_problem() != problem);
    FAILS(parammg_problem_free(problem), PARAMMG_BAD_HANDLE, "freed");
    FAILS(parammg_problem_set_rhs(problem, NULL, load), PARAMMG_BAD_HANDLE, "freed");
    OK(parammg_solution_sizes(solution, NULL, NULL, NULL));
    OK(parammg_solution_free(solution));
    FAILS(parammg_solution_save(solution, "u.npz"), PARAMMG_BAD_HANDLE, "freed");
}

static void bad_input(void)
{
    parammg_problem *problem = diagonal_problem(), *other;
    parammg_options *options;
    parammg_solution *solution = solved(problem);
    double u[N];
    FAILS(parammg_problem_create(0, &other), PARAMMG_BAD_INPUT, "unknowns");
    FAILS(parammg_problem_set_matrix(problem, NULL, 0, from_one, from_one, ones), PARAMMG_BAD_INPUT, "index base");
    FAILS(parammg_problem_set_matrix(problem, NULL, 0, starts, NULL, ones), PARAMMG_BAD_INPUT, "columns");
    FAILS(parammg_problem_set_rhs(problem, "r", load), PARAMMG_BAD_INPUT, "'r'");
    FAILS(parammg_problem_add_parameter(problem, "p", PARAMMG_UNIFORM, 0, 1, 2), PARAMMG_BAD_INPUT, "already");
    FAILS(parammg_problem_add_parameter(problem, NULL, PARAMMG_UNIFORM, 0, 1, 2), PARAMMG_BAD_INPUT, "name");
    FAILS(parammg_problem_add_parameter(problem, "r", 9, 0, 1, 2), PARAMMG_BAD_INPUT, "spacing");
    FAILS(parammg_problem_parameter(problem, 2, NULL, NULL, NULL), PARAMMG_BAD_INPUT, "index 2");

    OK(parammg_options_create(&options));
    FAILS(parammg_options_set(options, "toll", "1"), PARAMMG_BAD_INPUT, "'tol'");
    FAILS(parammg_options_set(options, "tol", "-1"), PARAMMG_BAD_INPUT, "tol");
    FAILS(parammg_options_set(options, "method", "multigird"), PARAMMG_BAD_INPUT, "multigrid");

    FAILS(parammg_evaluate(solution, PARAMMG_FIELDS, 1, (double[]){0, 0}, u, N - 1), PARAMMG_BAD_INPUT, "1 x 3");
    FAILS(parammg_evaluate(solution, PARAMMG_FIELDS, INT64_MAX, ones, u, N), PARAMMG_BAD_INPUT, "doubles");
    FAILS(parammg_evaluate(solution, PARAMMG_FIELDS, 1, (double[]){0, 3}, u, N), PARAMMG_BAD_INPUT, "q");
    FAILS(parammg_evaluate(solution, PARAMMG_FIELDS, 1, NULL, u, N), PARAMMG_BAD_INPUT, "points");
    FAILS(parammg_output_statistics(solution, "none", u, NULL, NULL, NULL, 0), PARAMMG_BAD_INPUT, "none");

    OK(parammg_problem_set_matrix(problem, "p", 0, starts, columns, (double[]){1, -9, 1}));
    CHECK(parammg_solve(problem, options, NULL, NULL, &solution) == PARAMMG_BAD_INPUT && solution == NULL);
}

static void results(void)
{
    parammg_solution *solution = solved(diagonal_problem());
    double points[2][2] = {{0.25, 0}, {1, 2}}, u[2][N], mean[N], variance[N], first[2], total[2];
    OK(parammg_evaluate(solution, PARAMMG_FIELDS, 2, points[0], u[0], 2 * N));
    CLOSE(u[0][2], 2.4);
    CLOSE(u[1][0], 1.5);
    OK(parammg_evaluate(solution, PARAMMG_OUTPUTS, 2, points[0], u[0], 2));
    CLOSE(u[0][1], 9);
    OK(parammg_derivative(solution, PARAMMG_OUTPUTS, 1, points[0], u[0], 1));
    CLOSE(u[0][0], 4.8);

    /* 1 / (1 + p) has the moments log 2 and 1/2, and 1 + q has 3/2 and 3. */
    double expected = 1.5 * log(2), spread = 1.5 - expected * expected;
    OK(parammg_field_statistics(solution, mean, variance, N));
    CLOSE(mean[1], 2 * expected);
    CLOSE(variance[1], 4 * spread);
    OK(parammg_output_statistics(solution, "sum", mean, NULL, first, total, 2));
    CLOSE(mean[0], 6 * expected);
    CLOSE(first[1], 0.75 * log(2) * log(2) / spread);
    CLOSE(total[0], 1 - first[1]);

    struct { parammg_report known; int64_t later; } newer = {.later = 1};
    OK(parammg_solution_report(solution, &newer.known, sizeof newer));
    CHECK(newer.later == 0 && newer.known.converged && newer.known.stop_reason == PARAMMG_CONVERGED);
    CHECK(newer.known.residual <= 1e-6 && newer.known.tolerance == 1e-6 && newer.known.rank >= 1);
    CHECK(strcmp(newer.known.backend, "mkl") == 0 && strcmp(newer.known.method, "projection") == 0);
    FAILS(parammg_solution_report(solution, &newer.known, 8), PARAMMG_BAD_INPUT, "sizeof");
    CHECK(strspn(parammg_version(), "0123456789.") >= 5);
}

static int32_t answer(const parammg_progress *progress, void *reply)
{
    CHECK(strlen(progress->stage) > 0);
    return progress->step >= 1 ? *(int32_t *)reply : PARAMMG_CONTINUE;
}

static void callbacks(void)
{
    parammg_problem *problem;
    parammg_solution *solution;
    parammg_report report;
    OK(parammg_problem_read(example, &problem));
    FAILS(parammg_solve(problem, NULL, answer, &(int32_t){PARAMMG_CANCEL}, &solution), PARAMMG_CANCELLED, "cancelled");
    CHECK(solution == NULL);
    FAILS(parammg_solve(problem, NULL, answer, &(int32_t){PARAMMG_STOP}, &solution), PARAMMG_NOT_CONVERGED, "residual");
    OK(parammg_solution_report(solution, &report, sizeof report));
    CHECK(!report.converged && report.stop_reason == PARAMMG_INTERRUPTED && strcmp(report.method, "multigrid") == 0);
}

static void batches(void)
{
    parammg_batch *batch;
    double points[3][2] = {{0.25, 0}, {NAN, 0}, {1, 2}}, u[3][N], residuals[3];
    parammg_status statuses[3];
    OK(parammg_batch_create(diagonal_problem(), NULL, &batch));
    FAILS(parammg_batch_solve(batch, PARAMMG_FIELDS, 3, points[0], u[0], 3 * N, statuses, residuals, NULL, NULL),
          PARAMMG_BAD_INPUT, "index 1");
    CHECK(statuses[0] == PARAMMG_OK && statuses[1] == PARAMMG_BAD_INPUT && statuses[2] == PARAMMG_OK);
    CHECK(isnan(u[1][0]) && residuals[2] <= 1e-6);
    CLOSE(u[0][2], 2.4);
    CLOSE(u[2][0], 1.5);

    FAILS(parammg_batch_solve(batch, PARAMMG_FIELDS, 3, points[0], u[0], 3 * N, statuses, NULL, answer,
                              &(int32_t){PARAMMG_CANCEL}), PARAMMG_CANCELLED, "cancelled");
    CHECK(statuses[0] == PARAMMG_OK && statuses[2] == PARAMMG_CANCELLED);
    OK(parammg_batch_solve(batch, PARAMMG_OUTPUTS, 1, points[2], u[0], 1, NULL, NULL, NULL, NULL));
    CLOSE(u[0][0], 9);
    OK(parammg_batch_solve(batch, PARAMMG_FIELDS, 0, NULL, NULL, 0, NULL, NULL, NULL, NULL));
}

static void files(void)
{
    parammg_problem *problem;
    parammg_solution *solution = solved(diagonal_problem());
    int32_t unknowns, parameters, outputs;
    const char *name;
    double value;
    OK(parammg_solution_save(solution, "l\xc3\xb6sung.npz"));
    CHECK(parammg_solution_save(solution, "no/such/folder/u.npz") != PARAMMG_OK);
    OK(parammg_solution_load("l\xc3\xb6sung.npz", NULL, &solution));
    OK(parammg_evaluate(solution, PARAMMG_OUTPUTS, 1, (double[]){1, 2}, &value, 1));
    CLOSE(value, 9);
    OK(parammg_solution_parameter(solution, 1, &name, NULL, &value));
    CHECK(strcmp(name, "q") == 0 && value == 2);
    FAILS(parammg_solution_load(example, NULL, &solution), PARAMMG_BAD_INPUT, "two-cookies.toml");

    FAILS(parammg_problem_read("missing.toml", &problem), PARAMMG_BAD_INPUT, "missing.toml");
    OK(parammg_problem_read(example, &problem));
    OK(parammg_problem_sizes(problem, &unknowns, &parameters, &outputs));
    OK(parammg_problem_output(problem, 0, &name));
    CHECK(unknowns == 63 * 63 && parameters == 2 && outputs == 1 && strcmp(name, "heat") == 0);
    FAILS(parammg_problem_add_parameter(problem, "r", PARAMMG_LOG, 1, 2, 2), PARAMMG_BAD_INPUT, "cannot be changed");
}

static void *solve_and_fail(void *problem)
{
    char own[32];
    snprintf(own, sizeof own, "%p", (void *)own);
    CHECK(*parammg_last_error() == 0);
    CHECK(parammg_problem_set_rhs(problem, own, load) == PARAMMG_BAD_INPUT);
    for (int i = 0; i < 25; i++) {
        double sum;
        parammg_solution *solution = solved(problem);
        OK(parammg_evaluate(solution, PARAMMG_OUTPUTS, 1, (double[]){1, 2}, &sum, 1));
        CLOSE(sum, 9);
        OK(parammg_solution_free(solution));
    }
    CHECK(strstr(parammg_last_error(), own));
    return NULL;
}

static void threads(void)
{
    parammg_problem *problem = diagonal_problem();
    pthread_t started[8];
    for (int i = 0; i < 8; i++)
        CHECK(pthread_create(&started[i], NULL, solve_and_fail, problem) == 0);
    for (int i = 0; i < 8; i++)
        CHECK(pthread_join(started[i], NULL) == 0);
}

static void floating_point(void)
{
    const int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    feenableexcept(traps);
    fesetround(FE_UPWARD);
    batches();
    callbacks();
    CHECK(fegetexcept() == traps && fegetround() == FE_UPWARD && !fetestexcept(traps));
}

int main(int count, char **arguments)
{
#define SCENARIO(name) if (strcmp(arguments[1], #name) == 0) name(), puts("held")
    CHECK(count == 3);
    example = arguments[2];
    SCENARIO(handles);
    SCENARIO(bad_input);
    SCENARIO(results);
    SCENARIO(callbacks);
    SCENARIO(batches);
    SCENARIO(files);
    SCENARIO(threads);
    SCENARIO(floating_point);
}
