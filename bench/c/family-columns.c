/* k_columns at one size, in two families. */
#include "peer.h"
#include "rival.h"

static float *in, *ours, *theirs;
static size_t count;

Errors prepare(Work work) {
  const size_t values = (count = work.count) * SIZE;
  in = allocate(values * sizeof *in);
  ours = allocate(values * sizeof *ours);
  theirs = allocate(values * sizeof *theirs);
  fill_random(in, values);
  run_ours();
  run_peer();
  return (Errors){disagreement(ours, theirs, values), 0};
}

void refresh(void) {}
void run_ours(void) { k_columns(SIZE, in, (ptrdiff_t)count, ours, (ptrdiff_t)count, count); }
void run_peer(void) { rival_columns(SIZE, in, (ptrdiff_t)count, theirs, (ptrdiff_t)count, count); }
const char *peer_version(void) { return ""; }
