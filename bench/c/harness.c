/* Times a kernel and a peer in alternation. Other load only ever adds time, so each side's figure
   is its first percentile. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "peer.h"

#ifndef SECONDS
#define SECONDS 3
#endif
enum { MOST_SAMPLES = 200000 };

void *allocate(size_t bytes) {
  /* Staggered, so that no side's input and output share the low bits of their addresses. */
  static size_t stagger;
  char *memory = aligned_alloc(4096, (bytes / 4096 + 2) * 4096);
  if (!memory) abort();
  stagger = (stagger + 2048 + 320) % 4096;
  return memset(memory + stagger, 0, bytes);
}

void fill_random(float *values, size_t count) {
  uint32_t state = 1;
  for (size_t i = 0; i < count; i++) {
    state = state * 1664525u + 1013904223u;
    values[i] = (float)(state >> 8) / 16777216.0f - 0.5f;
  }
}

double disagreement(const float *a, const float *b, size_t count) {
  double difference = 0, energy = 0;
  for (size_t i = 0; i < count; i++) {
    difference += pow((double)a[i] - b[i], 2);
    energy += pow(b[i], 2);
  }
  return sqrt(difference / energy);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e9 + time.tv_nsec;
}

static double sample(void (*run)(void), int passes) {
  refresh();
  run(); /* The other side has just had the caches. */
  const double start = now();
  for (int pass = 0; pass < passes; pass++) run();
  return (now() - start) / passes;
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
  if (argc != 6) return fputs("usage: rows columns type count passes\n", stderr), 2;
  const Work work = {atoi(argv[1]), atoi(argv[2]), atoi(argv[3]), (size_t)atol(argv[4])};
  const int passes = atoi(argv[5]);
  static double ours[MOST_SAMPLES], peer[MOST_SAMPLES];

  const Errors errors = prepare(work);
  int samples = 0;
  for (const double end = now() + SECONDS * 1e9; samples < MOST_SAMPLES && now() < end; samples++) {
    ours[samples] = sample(run_ours, passes);
    peer[samples] = sample(run_peer, passes);
  }
  qsort(ours, samples, sizeof *ours, ascending);
  qsort(peer, samples, sizeof *peer, ascending);
  printf("{\"ours\": %g, \"peer\": %g, \"ourError\": %g, \"peerError\": %g, \"version\": \"%s\"}\n",
         ours[samples / 100] / work.count, peer[samples / 100] / work.count, errors.ours, errors.peer,
         peer_version());
  return 0;
}
