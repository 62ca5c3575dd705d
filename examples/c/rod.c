/*
 * A heated rod, -(sigma u')' = 1 on (0, 1), whose halves have the conductivities `left` and `right`.
 *
 *     export PKG_CONFIG_PATH=$PWD/artifacts/parammg/pkgconfig
 *     cc examples/c/rod.c $(pkg-config --cflags --libs parammg) -o rod && ./rod
 */
#include <parammg.h>
#include <stdio.h>
#include <stdlib.h>

enum { ELEMENTS = 128, N = ELEMENTS - 1 };

static void check(parammg_status status)
{
    if (status != PARAMMG_OK) {
        fprintf(stderr, "error: %s\n", parammg_last_error());
        exit(status);
    }
}

/* Adds a conductivity, with the stiffness matrix of the linear elements from first up to, but without, end. */
static void add_part(parammg_problem *problem, const char *name, int first, int end)
{
    int32_t starts[N + 1] = {0}, columns[3 * N], entries = 0;
    double values[3 * N];
    for (int i = 0; i < N; i++) {
        double before = first <= i && i < end ? ELEMENTS : 0, after = first <= i + 1 && i + 1 < end ? ELEMENTS : 0;
        double row[3] = {-before, before + after, -after};
        for (int j = i - 1; j <= i + 1; j++) {
            if (0 <= j && j < N) {
                columns[entries] = j;
                values[entries++] = row[j - i + 1];
            }
        }
        starts[i + 1] = entries;
    }
    check(parammg_problem_add_parameter(problem, name, PARAMMG_UNIFORM, 1, 3, 41));
    check(parammg_problem_set_matrix(problem, name, 0, starts, columns, values));
}

static int32_t show(const parammg_progress *progress, void *stream)
{
    fprintf(stream, "%s %d: residual %.1e\n", progress->stage, (int)progress->step, progress->residual);
    return PARAMMG_CONTINUE;
}

int main(void)
{
    double load[N], middle[N] = {0};
    for (int i = 0; i < N; i++)
        load[i] = 1.0 / ELEMENTS;
    middle[N / 2] = 1;

    parammg_problem *problem;
    check(parammg_problem_create(N, &problem));
    add_part(problem, "left", 0, ELEMENTS / 2);
    add_part(problem, "right", ELEMENTS / 2, ELEMENTS);
    check(parammg_problem_set_rhs(problem, NULL, load));
    check(parammg_problem_add_output(problem, "middle", middle));

    parammg_options *options;
    check(parammg_options_create(&options));
    check(parammg_options_set(options, "tol", "1e-8"));

    parammg_solution *solution;
    parammg_report report;
    check(parammg_solve(problem, options, show, stderr, &solution));
    check(parammg_solution_report(solution, &report, sizeof report));
    printf("backend %s\n", report.backend);

    double point[2] = {1.5, 2.25}, u[N], mean, direct;
    check(parammg_evaluate(solution, PARAMMG_FIELDS, 1, point, u, N));
    check(parammg_output_statistics(solution, "middle", &mean, NULL, NULL, NULL, 0));
    printf("middle %.10f\nmean %.10f\n", u[N / 2], mean);

    parammg_batch *batch;
    check(parammg_batch_create(problem, options, &batch));
    check(parammg_batch_solve(batch, PARAMMG_OUTPUTS, 1, point, &direct, 1, NULL, NULL, NULL, NULL));
    printf("batch %.10f\n", direct);

    check(parammg_batch_free(batch));
    check(parammg_solution_free(solution));
    check(parammg_options_free(options));
    check(parammg_problem_free(problem));
    return 0;
}
