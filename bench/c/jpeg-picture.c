/* libjpeg-turbo's whole step in AVX2, between a photograph's bytes and its quantised coefficients.
   Each side's error is its RMS distance from the true, unrounded result, in steps of the output. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <jpeglib.h>

#include "jpeg-version.h"
#include "peer.h"

void jsimd_convsamp_avx2(uint8_t **rows, unsigned column, int16_t *block);
void jsimd_fdct_islow_avx2(int16_t *block);
void jsimd_quantize_avx2(int16_t *coefficients, uint16_t *divisors, int16_t *block);
void jsimd_idct_islow_avx2(uint16_t *quantiser, int16_t *block, uint8_t **rows, unsigned column);

#if STB /* Or stb_image's inverse in SSE2. Its entropy decoder dequantises, so that is not timed. */
#define STB_IMAGE_IMPLEMENTATION
#include <stb/stb_image.h>
#endif

static size_t width, height;
static uint8_t *photo, *our_pixels, **photo_rows, **their_rows;
static int16_t *given, *our_blocks, *their_blocks, *workspace;
static uint16_t *quantiser, *reciprocals;
static float *table;

/* The brightness of the photograph's middle, and libjpeg's table for quality 75. */
static void read_photo(void) {
  struct jpeg_error_mgr errors;
  struct jpeg_decompress_struct in = {.err = jpeg_std_error(&errors)};
  FILE *file = fopen(getenv("PHOTO"), "rb");
  if (!file) abort();
  jpeg_create_decompress(&in);
  jpeg_stdio_src(&in, file);
  jpeg_read_header(&in, TRUE);
  in.out_color_space = JCS_GRAYSCALE;
  jpeg_start_decompress(&in);
  uint8_t *row = allocate(in.output_width);
  const size_t left = (in.output_width - width) / 2, top = (in.output_height - height) / 2;
  for (size_t y = 0; y < top + height; y++) {
    jpeg_read_scanlines(&in, &row, 1);
    for (size_t x = 0; y >= top && x < width; x++) photo[(y - top) * width + x] = row[left + x];
  }
  jpeg_destroy_decompress(&in);
  fclose(file);

  struct jpeg_compress_struct out = {.err = &errors};
  jpeg_create_compress(&out);
  jpeg_set_quality(&out, 75, TRUE);
  for (int i = 0; i < 64; i++) quantiser[i] = out.quant_tbl_ptrs[0]->quantval[i];
  jpeg_destroy_compress(&out);
}

/* The quantiser computes ((|x| + bias) * reciprocal >> 16) * scale >> 16, for an x eight times too large. */
static void prepare_reciprocals(void) {
  for (int i = 0; i < 64; i++) {
    const unsigned divisor = 8u * quantiser[i];
    const int bits = 15 + (int)ceil(log2(divisor));
    const double reciprocal = ldexp(1, bits) / divisor;
    reciprocals[i] = (uint16_t)lround(reciprocal);
    reciprocals[64 + i] = (uint16_t)(divisor / 2 + (reciprocals[i] < reciprocal));
    reciprocals[128 + i] = (uint16_t)(1 << (32 - bits));
  }
}

static double basis(int frequency, int place) {
  return cos(M_PI * frequency * (place + 0.5) / 8) * (frequency ? 0.5 : sqrt(0.125));
}

static size_t pixel_of(size_t block, int place) {
  return (block / (width / 8) * 8 + place / 8) * width + block % (width / 8) * 8 + place % 8;
}

static double exact(size_t block, int output, int inverse) {
  double sum = 0;
  for (int input = 0; input < 64; input++) {
    const int frequency = inverse ? input : output, place = inverse ? output : input;
    const double value = inverse ? given[64 * block + input] * quantiser[input] : photo[pixel_of(block, input)] - 128;
    sum += value * basis(frequency / 8, place / 8) * basis(frequency % 8, place % 8);
  }
  return inverse ? fmax(0, fmin(255, sum + 128)) : sum / quantiser[output];
}

Errors prepare(Work work) {
  const size_t values = 64 * work.count;
  height = values / (width = 240);
  photo = allocate(values), our_pixels = allocate(values);
  given = allocate(2 * values), our_blocks = allocate(2 * values), their_blocks = allocate(2 * values);
  workspace = allocate(128), quantiser = allocate(128), reciprocals = allocate(512), table = allocate(256);
  photo_rows = allocate(height * sizeof *photo_rows), their_rows = allocate(height * sizeof *their_rows);
  uint8_t *their_pixels = allocate(values);
  for (size_t y = 0; y < height; y++) photo_rows[y] = photo + y * width, their_rows[y] = their_pixels + y * width;
  read_photo();
  prepare_reciprocals();
  k_prepare(quantiser, table);
  for (size_t i = 0; i < values; i++) given[i] = (int16_t)lrint(exact(i / 64, i % 64, 0));
#if STB
  for (size_t i = 0; i < values; i++) their_blocks[i] = (int16_t)(given[i] * quantiser[i % 64]);
#endif

  run_ours();
  run_peer();
  Errors squares = {0, 0};
  for (size_t i = 0; i < values; i++) {
    const double truth = exact(i / 64, i % 64, INVERSE);
    const size_t pixel = pixel_of(i / 64, i % 64);
    squares.ours += pow((INVERSE ? our_pixels[pixel] : our_blocks[i]) - truth, 2);
    squares.peer += pow((INVERSE ? their_pixels[pixel] : their_blocks[i]) - truth, 2);
  }
  return (Errors){sqrt(squares.ours / values), sqrt(squares.peer / values)};
}

void refresh(void) {}

void run_ours(void) {
#if INVERSE
  k_image(given, our_pixels, width, height, (ptrdiff_t)width, table);
#else
  k_image(photo, our_blocks, width, height, (ptrdiff_t)width, table);
#endif
}

void run_peer(void) {
  for (size_t y = 0, at = 0; y < height; y += 8) {
    for (unsigned x = 0; x < width; x += 8, at += 64) {
#if STB
      stbi__idct_simd(their_rows[y] + x, (int)width, their_blocks + at);
#elif INVERSE
      jsimd_idct_islow_avx2(quantiser, given + at, their_rows + y, x);
#else
      jsimd_convsamp_avx2(photo_rows + y, x, workspace);
      jsimd_fdct_islow_avx2(workspace);
      jsimd_quantize_avx2(their_blocks + at, reciprocals, workspace);
#endif
    }
  }
}
