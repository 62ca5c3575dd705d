/* Linked into the published executable. It runs before the .NET runtime, which would abort without naming a remedy. */
#include <stdio.h>
#include <stdlib.h>

__attribute__((constructor)) static void require_x86_64_v3(void)
{
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2"))
        return;
    fputs("error: this parammg was built for processors with AVX2, FMA and BMI2 (x86-64-v3), which this processor "
          "lacks. Use the .NET tool, or build with ./build.sh publish --instruction-set=x86-64-v2.\n", stderr);
    _Exit(1);
}
