/* The same kernel in Rust and in C, which must give the same bits. k.h defines the types and the calls. */
#include <string.h>

#include "peer.h"

static IN *in;
static OUT *ours, *theirs;
static float *table;

Errors prepare(Work work) {
  const size_t values = work.count * work.rows * work.columns;
  float *random = allocate(values * sizeof *random);
  in = allocate(values * sizeof *in);
  ours = allocate(values * sizeof *ours);
  theirs = allocate(values * sizeof *theirs);
  table = allocate(64 * sizeof *table);
  fill_random(random, values);
  for (size_t i = 0; i < values; i++) in[i] = (IN)(255 * random[i] + 128);
  for (int i = 0; i < 64; i++) table[i] = 0.01f + i / 1000.0f;
  run_ours();
  run_peer();
  return (Errors){memcmp(ours, theirs, values * sizeof *ours) != 0, 0};
}

void refresh(void) {}
void run_ours(void) { in_rust(in, ours, table); }
void run_peer(void) { IN_C(in, theirs, table); }
const char *peer_version(void) { return ""; }
