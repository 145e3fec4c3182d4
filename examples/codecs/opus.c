// libopus reads an Ogg Opus file of one or two channels, and one kernel does its inverse MDCT.
#include <ogg/ogg.h>
#include <opus/opus.h>
#include <stdio.h>
#include <string.h>

#include "compare.h"
#include "gen/opus_frame.h"

// The start of libopus's mdct_lookup.
typedef struct {
  int longest_window;
} Lookup;

typedef void InverseMdct(const Lookup *lookup, float *in, float *out, const float *slope, int overlap, int shift,
                         int stride, int arch);
InverseMdct __real_clt_mdct_backward_c, __wrap_clt_mdct_backward_c;

static unsigned long_blocks, short_blocks;

void __wrap_clt_mdct_backward_c(const Lookup *lookup, float *in, float *out, const float *slope, int overlap,
                                int shift, int stride, int arch) {
  const size_t n = (size_t)(lookup->longest_window >> shift) / 2;
  if (uses_ours && opus_frame(n, in, stride, out + overlap / 2, slope, (size_t)overlap) == 0)
    ++*(stride > 1 ? &short_blocks : &long_blocks);
  else
    __real_clt_mdct_backward_c(lookup, in, out, slope, overlap, shift, stride, arch);
}

size_t decode(unsigned char *file, size_t bytes, float *samples, size_t room) {
  ogg_sync_state sync;
  ogg_stream_state stream;
  ogg_page page;
  ogg_packet packet;
  ogg_sync_init(&sync);
  ogg_stream_init(&stream, 0);
  memcpy(ogg_sync_buffer(&sync, (long)bytes), file, bytes);
  ogg_sync_wrote(&sync, (long)bytes);
  OpusDecoder *decoder = opus_decoder_create(48000, 2, NULL);
  size_t count = 0;
  while (ogg_sync_pageout(&sync, &page) == 1) {
    if (ogg_page_bos(&page)) ogg_stream_reset_serialno(&stream, ogg_page_serialno(&page));
    ogg_stream_pagein(&stream, &page);
    while (ogg_stream_packetout(&stream, &packet) == 1) {
      // The first two packets are headers.
      if (packet.packetno < 2) continue;
      const int decoded =
        opus_decode_float(decoder, packet.packet, (opus_int32)packet.bytes, samples + count, (int)(room - count) / 2, 0);
      if (decoded > 0) count += 2 * (size_t)decoded;
    }
  }
  opus_decoder_destroy(decoder);
  ogg_stream_clear(&stream);
  ogg_sync_clear(&sync);
  return count;
}

void print_frames(void) { printf("blocks: %u long, %u short\n", long_blocks, short_blocks); }
