/* Times a decoder's step with the caller's window against its bare dct4, with printed tables and with a context. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "bare.h"
#include "computed.h"
#include "printed.h"

enum { LARGEST = 4096, SAMPLES = 400, VALUES_IN_A_SAMPLE = 1 << 16 };

static _Alignas(64) float in[LARGEST], slope[LARGEST], signal[2 * LARGEST];

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return 1e9 * (double)time.tv_sec + (double)time.tv_nsec;
}

/* Keeps the least time that one run of the statement has taken. */
#define SAMPLE(least, runs, statement) do { \
    const double start = now(); \
    for (size_t run = 0; run < (runs); run++) statement; \
    const double each = (now() - start) / (double)(runs); \
    if (least == 0 || each < least) least = each; \
  } while (0)

int main(void) {
  for (int i = 0; i < LARGEST; i++) in[i] = (float)rand() / (float)RAND_MAX, slope[i] = (float)i / LARGEST;
  void *memory = malloc(computed_context_size(LARGEST));
  computed_context *context = NULL;
  double starting = 0;
  for (int i = 0; i < 20; i++) SAMPLE(starting, 1, context = computed_init(memory, LARGEST));

  puts("| n | Bare dct4, ns | The step, over that | With --runtime-tables, over the step |\n| ---: | ---: | ---: | ---: |");
  for (size_t n = 128; n <= LARGEST; n *= 2) {
    float *samples = signal + LARGEST / 2;
    const size_t runs = VALUES_IN_A_SAMPLE / n;
    double times[3] = {0};
    for (int i = 0; i < SAMPLES; i++) {
      SAMPLE(times[0], runs, bare(n, in, samples));
      SAMPLE(times[1], runs, printed(n, in, 1, samples, slope, n));
      SAMPLE(times[2], runs, computed(context, n, in, 1, samples, slope, n));
    }
    printf("| %zu | %.0f | %.2f | %.2f |\n", n, times[0], times[1] / times[0], times[2] / times[1]);
  }
  printf("\nk_init takes %.2f ms, and %zu bytes.\n", starting / 1e6, computed_context_size(LARGEST));
  free(memory);
  return 0;
}
