/** What is timed, against what, and the ratio that it should reach. */
import type { KernelOptions } from '../src/index.js';

export interface Peer {
  readonly name: string;
  /** Its adapter in bench/c. */
  readonly source: string;
  readonly libraries: readonly string[];
  /** The most error that the check before timing lets through. */
  readonly tolerance: number;
}

export interface Case {
  readonly work: string;
  readonly peer: Peer;
  readonly kernel: KernelOptions;
  /** Transforms in one pass. */
  readonly count: number;
  /** Without AVX-512, and with it. */
  readonly goal?: readonly [number, number];
  /** Added to the compiler's, for the kernel and the harness. */
  readonly cflags?: readonly string[];
}

const FLOAT_TOLERANCE = 1e-5;
const peer = (
  name: string,
  source: string,
  libraries: string[],
  tolerance = FLOAT_TOLERANCE,
): Peer => ({
  name,
  source,
  libraries,
  tolerance,
});
const FFTW = peer('FFTW', 'fftw.c', ['-lfftw3f']);
const FFMPEG = peer('FFmpeg av_tx', 'ffmpeg.c', ['-lavutil']);
const JPEG_FLOAT = peer('libjpeg-turbo float', 'jpeg-float.c', ['-l:libjpeg.a']);
/** In steps of the output. Rounding alone gives 0.29. */
const JPEG_INTEGER = peer('libjpeg-turbo islow', 'jpeg-islow.c', ['-l:libjpeg.a'], 0.32);
const COPY = peer('copy loop', 'copy.c', []);

/** Input and output together take half of a 32 KiB L1 cache. */
const CACHED_VALUES = 2048;
/** 256 MiB each way. */
const STREAMED_VALUES = 2 ** 26;

const norm = 'backward';

const accurate = { algorithm: 'rotation', loops: true } as const;
const LOOPED = [
  { n: 1024, avx512: 16, avx2: 9, sse2: 4 },
  { n: 4096, avx512: 12, avx2: 8, sse2: 3.5 },
  { n: 16384, avx512: 10, avx2: 7, sse2: 3.5 },
];

export const CASES: readonly Case[] = [
  ...[8, 16, 32, 64].map((n): Case => ({
    work: `dct2 batch, n = ${n}`,
    peer: FFTW,
    kernel: { n, norm },
    count: CACHED_VALUES / n,
    goal: n === 8 ? [3.5, 5] : [7, 10],
  })),
  ...[FFTW, FFMPEG].flatMap((peer) =>
    [64, 256, 1024].map((n): Case => ({
      work: `one dct4, n = ${n}`,
      peer,
      kernel: { n, type: 'dct4', norm: peer === FFTW ? norm : 'plain' },
      count: 1,
      goal: peer === FFTW ? [7, 9] : [2.8, 3.5],
    })),
  ),
  ...(['dct2', 'dct3'] as const).flatMap((type) =>
    [256, 1024].map((n): Case => ({
      work: `one ${type}, n = ${n}`,
      peer: FFTW,
      kernel: { n, type, norm },
      count: 1,
      goal: [4, 5],
    })),
  ),
  ...LOOPED.flatMap(({ n, avx512, avx2, sse2 }): Case[] => {
    const dct4 = { peer: FFTW, kernel: { n, type: 'dct4', norm, ...accurate } as const, count: 1 };
    const work = `looped dct4, n = ${n}`;
    const narrower =
      process.arch !== 'x64'
        ? []
        : [
            {
              ...dct4,
              work: `${work}, AVX2`,
              cflags: ['-mno-avx512f'],
              goal: [avx2, avx2] as const,
            },
            {
              ...dct4,
              work: `${work}, SSE2`,
              cflags: ['-march=x86-64'],
              goal: [sse2, sse2] as const,
            },
          ];
    return [{ ...dct4, work, goal: [avx2, avx512] }, ...narrower];
  }),
  ...(
    [
      ['dct2', { type: 'dct2' }],
      ['dct3', { type: 'dct3' }],
      ['mdct', { type: 'mdct' }],
      ['inverse mdct', { type: 'mdct', inverse: true }],
    ] as const
  ).map(([name, options]): Case => ({
    work: `looped ${name}, n = 1024`,
    peer: FFTW,
    kernel: { n: 1024, norm, ...options, ...accurate },
    count: 1,
  })),
  ...[16, 32, 64].map((n): Case => ({
    work: `2-D dct2, ${n}x${n}`,
    peer: FFTW,
    kernel: { n: `${n}x${n}`, norm },
    count: 1,
    goal: [8, 13],
  })),
  {
    work: 'scaled 8x8 dct2',
    peer: JPEG_FLOAT,
    kernel: { n: '8x8', norm: 'ortho', scaled: true },
    count: CACHED_VALUES / 64,
    goal: [2, 2.5],
  },
  ...[false, true].map((inverse): Case => ({
    work: `i32 8x8 ${inverse ? 'inverse' : 'dct2, 8-bit input'}`,
    peer: JPEG_INTEGER,
    kernel: { n: '8x8', norm: 'ortho', precision: 'i32', inverse, inputBits: inverse ? 12 : 8 },
    count: CACHED_VALUES / 64,
  })),
  ...[8, 16, 32, 64].map((n): Case => ({
    work: `256 MiB batch, n = ${n}`,
    peer: COPY,
    kernel: { n },
    count: STREAMED_VALUES / n,
    goal: [0.8, 0.8],
  })),
];
