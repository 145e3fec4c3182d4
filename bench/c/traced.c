/* One pass of a kernel and one of its peer, between marks that a trace of qemu's shows.
   It fails if the two disagree. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "k.h"

enum { VALUES = 1024, WIDTH = 128 };
#define ALIGNED static __attribute__((aligned(64)))

#if JPEG
void jsimd_convsamp_neon(uint8_t **rows, unsigned column, int16_t *block);
void jsimd_fdct_islow_neon(int16_t *block);
void jsimd_quantize_neon(int16_t *coefficients, uint16_t *divisors, int16_t *block);
void jsimd_idct_islow_neon(uint16_t *quantiser, int16_t *block, uint8_t **rows, unsigned column);

ALIGNED uint8_t pixels[2][VALUES], *rows[8];
ALIGNED int16_t blocks[2][VALUES], workspace[64];
ALIGNED uint16_t quantiser[64], reciprocals[256];
ALIGNED float table[64];

/* No coefficient is 0, so the peer takes no short cut. It divides by 8 times 4 as (|x| + 16) * 2^15 >> 20. */
static void prepare(void) {
  for (int i = 0; i < 64; i++) quantiser[i] = 4, reciprocals[i] = 32768, reciprocals[64 + i] = 16, reciprocals[192 + i] = 4;
  for (int i = 0; i < VALUES; i++) pixels[0][i] = pixels[1][i] = rand(), blocks[0][i] = blocks[1][i] = rand() % 8 * 2 - 7;
  for (int y = 0; y < 8; y++) rows[y] = pixels[1] + y * WIDTH;
  k_prepare(quantiser, table);
}

#if INVERSE
static void ours(void) { k_image(blocks[0], pixels[0], WIDTH, 8, WIDTH, table); }
static void peer(void) {
  for (unsigned x = 0; x < WIDTH; x += 8) jsimd_idct_islow_neon(quantiser, blocks[1] + 8 * x, rows, x);
}
#else
static void ours(void) { k_image(pixels[0], blocks[0], WIDTH, 8, WIDTH, table); }
static void peer(void) {
  for (unsigned x = 0; x < WIDTH; x += 8) {
    jsimd_convsamp_neon(rows, x, workspace);
    jsimd_fdct_islow_neon(workspace);
    jsimd_quantize_neon(blocks[1] + 8 * x, reciprocals, workspace);
  }
}
#endif
static int differs(int i) { return abs(pixels[0][i] - pixels[1][i]) > 1 || abs(blocks[0][i] - blocks[1][i]) > 1; }

#else
ALIGNED float in[VALUES], out[2][VALUES];
static void ours(void) { k_batch(in, out[0], COUNT); }

#if FFMPEG /* Its half-length inverse MDCT, which has the other sign. */
#include <libavutil/tx.h>
static AVTXContext *context;
static av_tx_fn transform;
static void plan(void) { if (av_tx_init(&context, &transform, AV_TX_FLOAT_MDCT, 1, VALUES, &(float){2.0f / VALUES}, 0) < 0) abort(); }
static void peer(void) { transform(context, out[1], in, sizeof *in); }
static int differs(int i) { return !(fabsf(out[0][i] + out[1][i]) < 1e-3f); }
#else /* The same kernel, with no vectors. */
#include "rival.h"
static void plan(void) {}
static void peer(void) { rival_batch(in, out[1], COUNT); }
static int differs(int i) { return !(fabsf(out[0][i] - out[1][i]) < 1e-3f); }
#endif

static void prepare(void) {
  for (int i = 0; i < VALUES; i++) in[i] = (float)(rand() % 1000) / 1000 - 0.5f;
  plan();
}
#endif

__attribute__((noinline)) void mark(void) { __asm__ volatile("" ::: "memory"); }

int main(void) {
  prepare();
  mark(), ours(), mark(), peer(), mark();
  for (int i = 0; i < VALUES; i++)
    if (differs(i)) return 1;
  return 0;
}
