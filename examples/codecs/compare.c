// Decodes a file with the library's own transform and with ours, and compares the samples and the times.
#include "compare.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

enum { MOST_BYTES = 1 << 24, MOST_SAMPLES = 1 << 25, ROUNDS = 21 };

bool uses_ours;
static unsigned char file[MOST_BYTES];
static float samples[2][MOST_SAMPLES];

int main(int argc, char **argv) {
  FILE *from = argc == 2 ? fopen(argv[1], "rb") : NULL;
  if (!from) return fprintf(stderr, "usage: %s FILE\n", argv[0]), 2;
  const size_t bytes = fread(file, 1, sizeof file, from);
  fclose(from);

  size_t counts[2];
  double seconds[2] = {INFINITY, INFINITY}, worst = 0, peak = 0;
  for (int round = 0; round < 2 * ROUNDS; round++) {
    uses_ours = round % 2;
    const clock_t start = clock();
    counts[uses_ours] = decode(file, bytes, samples[uses_ours], MOST_SAMPLES);
    seconds[uses_ours] = fmin(seconds[uses_ours], (double)(clock() - start) / CLOCKS_PER_SEC);
    if (round == 1) print_frames();
  }
  if (counts[0] == 0 || counts[0] != counts[1]) return fprintf(stderr, "cannot decode %s\n", argv[1]), 1;
  for (size_t i = 0; i < counts[0]; i++) {
    const double difference = fabs(samples[1][i] - samples[0][i]);
    if (!(difference <= worst)) worst = difference;
    peak = fmax(peak, fabs(samples[0][i]));
  }
  printf("%zu samples with a peak of %.2f differ by at most %.1e of full scale\n", counts[0], peak, worst);
  printf("whole decode: %.2f ms with its own transform, %.2f ms with ours\n", 1e3 * seconds[0], 1e3 * seconds[1]);
  return 0;
}
