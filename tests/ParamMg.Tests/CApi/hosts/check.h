#include <math.h>
#include <parammg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    ((condition) ? (void)0 \
                 : (fprintf(stderr, "line %d: %s\n%s\n", __LINE__, #condition, parammg_last_error()), exit(1)))
#define OK(call) CHECK((call) == PARAMMG_OK)
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(parammg_last_error(), words))
#define CLOSE(actual, expected) CHECK(fabs((actual) - (expected)) < 1e-5)
