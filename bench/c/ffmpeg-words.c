/* FFmpeg's forward MDCT on 32-bit integers, at a power of two: at 768 and 960, that of 7.1.5 disagrees with
   the definition. It does not scale as it goes, so it gets 24-bit samples.
   Each side's error is its RMS distance from the truth, in steps of its own output. */
#include <libavutil/avutil.h>
#include <libavutil/tx.h>
#include <math.h>
#include <stdlib.h>

#include "peer.h"

static int32_t *loud, *quiet, *ours, *theirs;
static AVTXContext *context;
static av_tx_fn transform;

Errors prepare(Work work) {
  const int n = work.columns;
  float *random = allocate(2 * n * sizeof *random);
  loud = allocate(2 * n * sizeof *loud), quiet = allocate(2 * n * sizeof *quiet);
  ours = allocate(n * sizeof *ours), theirs = allocate(n * sizeof *theirs);
  if (av_tx_init(&context, &transform, AV_TX_INT32_MDCT, 0, n, &(float){1}, 0) < 0) abort();
  fill_random(random, 2 * n);
  for (int l = 0; l < 2 * n; l++) loud[l] = 256 * (quiet[l] = (int32_t)(random[l] * 16777216));
  run_ours();
  run_peer();
  Errors squares = {0, 0};
  for (int k = 0; k < n; k++) {
    double truth = 0;
    for (int l = 0; l < 2 * n; l++) truth += quiet[l] * cos(M_PI * (k + 0.5) * (l + 0.5 + n / 2) / n);
    squares.ours += pow(ours[k] - truth * 256 / (2 * n), 2);
    squares.peer += pow(theirs[k] - truth / 64, 2); /* Its fold shifts by 6 bits. */
  }
  return (Errors){sqrt(squares.ours / n), sqrt(squares.peer / n)};
}

void refresh(void) {}
void run_ours(void) { k(loud, ours); }
void run_peer(void) { transform(context, theirs, quiet, sizeof *theirs); }
const char *peer_version(void) { return av_version_info(); }
