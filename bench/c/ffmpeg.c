/* FFmpeg's half-length inverse MDCT, which is a dct4 with its output reversed. */
#include <libavutil/avutil.h>
#include <libavutil/tx.h>
#include <stdlib.h>

#include "peer.h"

static float *in, *ours, *theirs;
static AVTXContext *context;
static av_tx_fn transform;

Errors prepare(Work work) {
  const int n = work.columns;
  const float scale = 1;
  in = allocate(n * sizeof *in);
  ours = allocate(n * sizeof *ours);
  theirs = allocate(n * sizeof *theirs);
  if (av_tx_init(&context, &transform, AV_TX_FLOAT_MDCT, 1, n, &scale, 0) < 0) abort();
  fill_random(in, n);
  run_ours();
  run_peer();
  float *reversed = allocate(n * sizeof *reversed);
  for (int i = 0; i < n; i++) reversed[i] = theirs[n - 1 - i];
  return (Errors){disagreement(ours, reversed, n), 0};
}

void refresh(void) {}
#ifdef SIZE /* The kernel is a family. */
void run_ours(void) { k(SIZE, in, ours); }
#else
void run_ours(void) { k(in, ours); }
#endif
void run_peer(void) { transform(context, theirs, in, sizeof *in); }
const char *peer_version(void) { return av_version_info(); }
