/* k_columns against k_batch on as many transforms, with rows STRIDE values apart. */
#include "peer.h"

static float *side_by_side, *back_to_back, *ours, *theirs;
static size_t count;

Errors prepare(Work work) {
  const size_t n = work.columns, values = (count = work.count) * n;
  back_to_back = allocate(values * sizeof(float)), theirs = allocate(values * sizeof(float));
  side_by_side = allocate(n * STRIDE * sizeof(float)), ours = allocate(n * STRIDE * sizeof(float));
  float *gathered = allocate(values * sizeof(float));
  fill_random(back_to_back, values);
  for (size_t i = 0; i < values; i++) side_by_side[i % n * STRIDE + i / n] = back_to_back[i];
  run_ours();
  run_peer();
  for (size_t i = 0; i < values; i++) gathered[i] = ours[i % n * STRIDE + i / n];
  return (Errors){disagreement(gathered, theirs, values), 0};
}

void refresh(void) {}
void run_ours(void) { k_columns(side_by_side, STRIDE, ours, STRIDE, count); }
void run_peer(void) { k_batch(back_to_back, theirs, count); }
const char *peer_version(void) { return ""; }
