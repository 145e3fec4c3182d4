// Times the entry points of kernels in shared libraries, in turn, so that noise meets them all alike.
// Arguments, for each kernel: LIBRARY BYTES_IN_A_TRANSFORM IN_STRIDE OUT_STRIDE.
// Prints, for each: the least nanoseconds for one call, a batch's transform and a strided call.
#define _POSIX_C_SOURCE 200809L
#include <dlfcn.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ROUNDS = 400, ARGUMENTS = 4, CACHED_BYTES = 8192, FEWEST_IN_A_BATCH = 16, SAMPLE_BYTES = 1 << 17 };
enum { SINGLE, BATCH, STRIDED, ENTRIES };

typedef struct {
  void (*single)(const void *, void *);
  void (*batch)(const void *, void *, size_t);
  void (*strided)(const void *, ptrdiff_t, void *, ptrdiff_t);
  size_t bytes;
  ptrdiff_t in_stride, out_stride;
  double best[ENTRIES];
} Kernel;

// Zeros take as long as other values. The gap keeps loads and stores from sharing address bits.
static _Alignas(4096) char in[1 << 18], padded[(1 << 18) + 2048], *const out = padded + 2048;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return 1e9 * time.tv_sec + time.tv_nsec;
}

static double sample(const Kernel *k, int entry) {
  const size_t cached = CACHED_BYTES / k->bytes;
  const size_t count = entry != BATCH ? 1 : cached > FEWEST_IN_A_BATCH ? cached : FEWEST_IN_A_BATCH;
  const size_t calls = 1 + SAMPLE_BYTES / (count * k->bytes);
  const double start = now();
  if (entry == SINGLE) for (size_t i = 0; i < calls; i++) k->single(in, out);
  if (entry == BATCH) for (size_t i = 0; i < calls; i++) k->batch(in, out, count);
  if (entry == STRIDED) for (size_t i = 0; i < calls; i++) k->strided(in, k->in_stride, out, k->out_stride);
  return (now() - start) / (calls * count);
}

int main(int argc, char **argv) {
  const int count = (argc - 1) / ARGUMENTS;
  Kernel *kernels = calloc(count, sizeof *kernels);
  for (int i = 0; i < count; i++) {
    char **own = argv + 1 + ARGUMENTS * i;
    void *library = dlopen(own[0], RTLD_NOW);
    if (!library) return fprintf(stderr, "%s\n", dlerror()), 1;
    kernels[i] = (Kernel){dlsym(library, "k"), dlsym(library, "k_batch"), dlsym(library, "k_strided"),
                          atol(own[1]), atol(own[2]), atol(own[3]), {1e18, 1e18, 1e18}};
  }
  for (int round = 0; round < ROUNDS; round++) {
    for (Kernel *k = kernels; k < kernels + count; k++) {
      for (int entry = 0; entry < ENTRIES; entry++) {
        sample(k, entry); // Fills the caches.
        const double time = sample(k, entry);
        if (time < k->best[entry]) k->best[entry] = time;
      }
    }
  }
  for (Kernel *k = kernels; k < kernels + count; k++) {
    printf("%f %f %f\n", k->best[SINGLE], k->best[BATCH], k->best[STRIDED]);
  }
  return 0;
}
