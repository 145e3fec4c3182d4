/* A decoder's whole step. The peer is FFmpeg's half-length inverse MDCT and its windowing, or with BARE
   dctgen's own dct4 and nothing more. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "peer.h"

static float *in, *ours, *theirs, *middle, *saved, *window;
static k_state *state;
static int n;

#ifdef BARE
#include "rival.h"

static void start(void) {}
void run_peer(void) { rival(in, middle); }
const char *peer_version(void) { return ""; }

/* Not timed: it only lets the two sides be compared. */
static void finish(void) {
  for (int i = 0; i < n / 2; i++) {
    const float a = -saved[n / 2 - 1 - i], b = -middle[n / 2 + i];
    theirs[i] = a * window[n - 1 - i] - b * window[i];
    theirs[n - 1 - i] = a * window[i] + b * window[n - 1 - i];
  }
  memcpy(saved, middle, n / 2 * sizeof *saved);
}
#else
#include <libavutil/avutil.h>
#include <libavutil/tx.h>

/* The library exports its table of vector functions, but installs no header for it. */
typedef struct {
  void (*others[5])(void);
  void (*overlap)(float *out, const float *earlier, const float *later, const float *window, int half);
} FloatFunctions;
FloatFunctions *avpriv_float_dsp_alloc(int is_strict);

static FloatFunctions *functions;
static AVTXContext *context;
static av_tx_fn transform;

static void start(void) {
  const float scale = -1;
  if (av_tx_init(&context, &transform, AV_TX_FLOAT_MDCT, 1, n, &scale, 0) < 0) abort();
  if (!(functions = avpriv_float_dsp_alloc(0))) abort();
}

void run_peer(void) {
  transform(context, middle, in, sizeof *in);
  functions->overlap(theirs, saved, middle, window, n / 2);
  memcpy(saved, middle + n / 2, n / 2 * sizeof *saved);
}

static void finish(void) {}
const char *peer_version(void) { return av_version_info(); }
#endif

Errors prepare(Work work) {
  n = work.columns;
  float **const arrays[] = {&in, &ours, &theirs, &middle, &saved, &window};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) *arrays[i] = allocate(n * sizeof(float));
  state = allocate(sizeof *state);
  for (int l = 0; l < n; l++) window[l] = (float)sin(acos(-1) * (l + 0.5) / (2 * n));
  fill_random(in, n);
  start();
  for (int frame = 0; frame < 2; frame++) run_ours(), run_peer(), finish();
  return (Errors){disagreement(ours, theirs, n), 0};
}

void refresh(void) {}
void run_ours(void) { k_stream(in, ours, state); }
