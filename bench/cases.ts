/** What is timed, and against what. */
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
  /** For a peer that is a kernel of dctgen's too. */
  readonly rival?: KernelOptions;
  /** The size that is timed, if the kernel is a family. */
  readonly size?: number;
  /** Transforms in one pass. */
  readonly count: number;
  /** What the README's chart calls it, if it is there. */
  readonly job?: string;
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
export const FFTW = peer('FFTW', 'fftw.c', ['-lfftw3f']);
const FFT = peer("FFTW's FFT of n/2", 'fft.c', ['-lfftw3f']);
const FFMPEG = peer('FFmpeg av_tx', 'ffmpeg.c', ['-lavutil']);
const FFMPEG_STEP = peer('FFmpeg, with its windowing', 'stream.c', ['-lavutil']);
/** In steps of the output. */
const FFMPEG_WORDS = peer('FFmpeg av_tx, 32-bit', 'ffmpeg-words.c', ['-lavutil'], 64);
const BARE = peer('its bare dct4', 'stream.c', ['-DBARE']);
const JPEG_FLOAT = peer('libjpeg-turbo float', 'jpeg-float.c', ['-l:libjpeg.a']);
/** In steps of the output. Rounding alone gives 0.29. */
const JPEG_INTEGER = peer('libjpeg-turbo islow', 'jpeg-islow.c', ['-l:libjpeg.a'], 0.32);
const JPEG_PICTURE = peer('libjpeg-turbo AVX2', 'jpeg-picture.c', ['-l:libjpeg.a'], 0.32);
const STB = peer('stb_image', 'jpeg-picture.c', ['-DSTB', '-l:libjpeg.a'], 0.32);
const ROWS = peer('rows then columns', 'rival.c', []);
/** Two integer kernels may round a value to different neighbours. */
const INTEGER_ROWS = { ...ROWS, tolerance: 0.01 };
const COPY = peer('copy loop', 'copy.c', []);

/** Input and output together take half of a 32 KiB L1 cache. */
const CACHED_VALUES = 2048;
/** 256 MiB each way. */
const STREAMED_VALUES = 2 ** 26;

const norm = 'backward';

const accurate = { algorithm: 'rotation', loops: true } as const;
const DISTRIBUTED = ['-march=x86-64'];
const SCALAR = ['-DDCTGEN_VECTOR_BYTES=0', '-fno-tree-vectorize'];
const onX86 = (...cases: Case[]): Case[] => (process.arch === 'x64' ? cases : []);

const withAvx2 = (it: Case): Case[] =>
  onX86({ ...it, work: `${it.work}, AVX2`, job: undefined, cflags: ['-mno-avx512f'] });

export const CASES: readonly Case[] = [
  ...[257, 1013, 4093].map((n): Case => ({
    work: `chirp dct2, n = ${n}`,
    peer: FFTW,
    kernel: { n, norm },
    count: 1,
    job: n === 1013 ? 'A prime size, n = 1013' : undefined,
  })),
  {
    work: 'compact batch, n = 127',
    peer: FFTW,
    kernel: { n: 127, norm, compact: true },
    count: 32,
  },
  ...[8, 16, 32, 64].map((n): Case => ({
    work: `dct2 batch, n = ${n}`,
    job: { 8: 'Many 8-point rows', 32: 'Audio features, many of n = 32' }[n],
    peer: FFTW,
    kernel: { n, norm },
    count: CACHED_VALUES / n,
  })),
  ...[FFTW, FFMPEG].flatMap((peer) =>
    [64, 256, 1024].map((n): Case => ({
      work: `one dct4, n = ${n}`,
      peer,
      kernel: { n, type: 'dct4', norm: peer === FFTW ? norm : 'plain' },
      count: 1,
    })),
  ),
  ...(['dct2', 'dct3'] as const).flatMap((type) =>
    [256, 1024].map((n): Case => ({
      work: `one ${type}, n = ${n}`,
      peer: FFTW,
      kernel: { n, type, norm },
      count: 1,
    })),
  ),
  ...[64, 128, 256, 512, 1024, 4096, 16384].map((n): Case => ({
    work: `looped dct4, n = ${n}`,
    job: n === 1024 ? 'A dct4 of 1024, against a bare FFT' : undefined,
    peer: FFT,
    kernel: { n, type: 'dct4', norm, ...accurate },
    count: 1,
  })),
  ...[64, 128, 256].flatMap((n): Case[] => [
    {
      work: `looped dct4, n = ${n}`,
      peer: { ...ROWS, name: 'unrolled' },
      kernel: { n, type: 'dct4', ...accurate },
      rival: { n, type: 'dct4', algorithm: 'rotation' },
      count: 1,
    },
    {
      work: `dct4, ${n} of 32..4096`,
      peer: FFMPEG,
      kernel: { n: '32..4096', type: 'dct4' },
      size: n,
      count: 1,
    },
  ]),
  {
    work: '80 columns, 64 of 32..4096',
    peer: peer('the same in 32,64', 'family-columns.c', []),
    kernel: { n: '32..4096', entries: 'columns' },
    rival: { n: '32,64', entries: 'columns' },
    size: 64,
    count: 80,
  },
  { work: '100,000 rows, n = 40', peer: COPY, kernel: { n: 40 }, count: 100_000 },
  ...[1024, 4096, 16384].flatMap((n): Case[] => {
    const dct4 = { peer: FFTW, kernel: { n, type: 'dct4', norm, ...accurate } as const, count: 1 };
    const work = `looped dct4, n = ${n}`;
    return [
      { ...dct4, work, job: n === 16384 ? 'Long signal, n = 16384' : undefined },
      ...withAvx2({ ...dct4, work }),
      ...onX86({ ...dct4, work: `${work}, SSE2`, cflags: DISTRIBUTED }),
    ];
  }),
  ...onX86(
    ...[{}, accurate].map((options): Case => ({
      work: `${options === accurate ? 'looped' : 'one'} dct4, n = 1024, dispatch`,
      job: options === accurate ? 'Audio dct4 1024, plain -O2 with dispatch' : undefined,
      peer: options === accurate ? FFMPEG : FFTW,
      kernel: {
        n: 1024,
        type: 'dct4',
        simd: 'dispatch',
        norm: options === accurate ? 'plain' : norm,
        ...options,
      },
      count: 1,
      cflags: DISTRIBUTED,
    })),
  ),
  ...(
    [
      ['dct2', { type: 'dct2' }],
      ['dct3', { type: 'dct3' }],
      ['mdct', { type: 'mdct' }],
      ['inverse mdct', { type: 'mdct', inverse: true }],
    ] as const
  ).map(([name, options]): Case => ({
    work: `looped ${name}, n = 1024`,
    job: name === 'mdct' ? 'Audio codec mdct, n = 1024' : undefined,
    peer: FFTW,
    kernel: { n: 1024, norm, ...options, ...accurate },
    count: 1,
  })),
  ...[
    ...[26, 40].map((n): Case => ({
      work: `dct2 batch, n = ${n}`,
      job: n === 40 ? 'MFCCs, many of n = 40' : undefined,
      peer: FFTW,
      kernel: { n, norm },
      count: 16 * Math.floor(CACHED_VALUES / n / 16),
    })),
    ...[FFTW, FFMPEG].flatMap((peer) =>
      [120, 480, 960].map((n): Case => ({
        work: `${n > 120 ? 'looped' : 'one'} dct4, n = ${n}`,
        job: peer === FFTW && n === 960 ? 'Opus and AAC, n = 960' : undefined,
        peer,
        kernel: { n, type: 'dct4', norm: peer === FFTW ? norm : 'plain', loops: n > 120 },
        count: 1,
      })),
    ),
  ].flatMap((it) => (it.peer === FFTW ? [it, ...withAvx2(it)] : [it])),
  ...(['dct2', 'dct1'] as const).map((type): Case => {
    const n = type === 'dct1' ? 1025 : 960;
    return {
      work: `looped ${type}, n = ${n}`,
      peer: FFTW,
      kernel: { n, type, norm, loops: true },
      count: 1,
    };
  }),
  ...[16, 32, 64].map((n): Case => ({
    work: `2-D dct2, ${n}x${n}`,
    job: { 16: 'Video block, 16x16', 32: 'Image hash, 32x32' }[n],
    peer: FFTW,
    kernel: { n: `${n}x${n}`, norm },
    count: 1,
  })),
  {
    work: 'scaled 8x8 dct2',
    peer: JPEG_FLOAT,
    kernel: { n: '8x8', norm: 'ortho', scaled: true },
    count: CACHED_VALUES / 64,
  },
  ...[false, true].map((inverse): Case => ({
    work: `i32 8x8 ${inverse ? 'inverse' : 'dct2, 8-bit input'}`,
    peer: JPEG_INTEGER,
    kernel: { n: '8x8', norm: 'ortho', precision: 'i32', inverse, inputBits: inverse ? 12 : 8 },
    count: CACHED_VALUES / 64,
  })),
  ...[true, false].flatMap((inverse) => {
    const [inType, outType] = inverse ? (['i16', 'u8'] as const) : (['u8', 'i16'] as const);
    const step: Case = {
      work: `JPEG ${inverse ? 'decode' : 'encode'}, whole step`,
      job: `JPEG ${inverse ? 'coefficients to bytes' : 'bytes to coefficients'}`,
      peer: JPEG_PICTURE,
      kernel: { n: '8x8', norm: 'ortho', inverse, inType, outType, level: 128, runtimeQuant: true },
      count: (240 * 240) / 64,
    };
    const narrow = {
      ...step,
      work: `${step.work}, SSE2`,
      job: 'JPEG coefficients to bytes, SSE2 only',
      peer: STB,
      cflags: DISTRIBUTED,
    };
    return [step, ...withAvx2(step), ...(inverse ? onX86(narrow) : [])];
  }),
  ...(
    [
      [8, 'f32'],
      [8, 'i32'],
      [16, 'f32'],
    ] as const
  ).flatMap(([n, precision]): Case[] => {
    const inputBits = precision === 'i32' ? 8 : undefined;
    const rival = { n: `${n}x${n}`, norm: 'ortho', precision, inputBits } as const;
    const work = `nested ${precision} ${rival.n}`;
    const batch = {
      peer: inputBits ? INTEGER_ROWS : ROWS,
      kernel: { ...rival, nested: true },
      rival,
      count: Math.max(16, CACHED_VALUES / n ** 2),
    };
    return [
      { ...batch, work: `${work}, scalar`, cflags: SCALAR },
      ...onX86({ ...batch, work: `${work} batch, SSE2`, cflags: DISTRIBUTED }),
      { ...batch, work: `${work} batch` },
      ...(inputBits ? [] : [{ ...batch, work: `${work}, one call`, count: 1 }]),
    ];
  }),
  ...[256, 1024].flatMap((n) => {
    const kernel = {
      n,
      type: 'mdct',
      inverse: true,
      gain: '2/n',
      window: 'sine',
      ...accurate,
    } as const;
    const step = { work: `audio step, n = ${n}`, kernel, count: 1 };
    const cases: Case[] = [
      { ...step, peer: FFMPEG_STEP },
      { ...step, peer: BARE, rival: { n, type: 'dct4', ...accurate } },
    ];
    return cases.flatMap((it) => [it, ...withAvx2(it)]);
  }),
  ...[
    { cflags: [...SCALAR, ...(process.arch === 'x64' ? DISTRIBUTED : [])], name: ', scalar' },
    ...(process.arch === 'x64' ? [{ cflags: DISTRIBUTED, name: ', SSE2' }] : []),
    { name: '' },
  ].map(({ name, cflags }): Case => ({
    work: `q31 mdct, n = 1024${name}`,
    peer: FFMPEG_WORDS,
    kernel: { n: 1024, type: 'mdct', precision: 'q31', gain: '1/2048' },
    count: 1,
    cflags,
  })),
  ...[withAvx2, (it: Case): Case[] => [it]].flatMap((built) =>
    built({
      work: 'a line of 64x64x64 in f64',
      peer: peer('FFTW', 'volume.c', ['-lfftw3']),
      kernel: { n: 64, norm, precision: 'f64', entries: 'batch,columns' },
      rival: { n: 64, type: 'dct4', norm, precision: 'f64', entries: 'columns' },
      count: 3 * 64 * 64,
    }),
  ),
  ...[
    [8, 80, 80],
    [32, 18, 18],
    [32, 80, 80],
    [64, 80, 80],
    [64, 1024, 1040],
    [64, 1024, 1024],
  ].flatMap(([n, count, stride]) => {
    const it: Case = {
      work: `${count} columns of ${n}, stride ${stride}`,
      peer: peer('k_batch', 'columns.c', [`-DSTRIDE=${stride}`]),
      kernel: { n, entries: 'batch,columns' },
      count,
    };
    return [
      it,
      ...withAvx2(it),
      ...onX86({ ...it, work: `${it.work}, SSE2`, cflags: DISTRIBUTED }),
    ];
  }),
  ...[8, 16, 32, 64].map((n): Case => ({
    work: `256 MiB batch, n = ${n}`,
    peer: COPY,
    kernel: { n },
    count: STREAMED_VALUES / n,
  })),
];
