/** --like: the flags that give the transform of a library or a codec. */
import type { GivenOptions, SpecOptions } from '../spec/options.js';

type Preset = Partial<SpecOptions>;
type Given = Pick<GivenOptions, 'inverse' | 'quant'>;

const BACKWARD: Preset = { norm: 'backward' };
const ORTHO: Preset = { norm: 'ortho' };
/** The orthonormal dct2, but with the same weight on its first row as on the others. */
const UNIFORM_MFCC: Preset = { gain: 'sqrt(2/n)' };
const CODEC: Preset = { type: 'mdct', gain: '2/n' };

function jpeg({ inverse, quant }: Given): Preset {
  const [inType, outType] = inverse ? (['i16', 'u8'] as const) : (['u8', 'i16'] as const);
  return { n: '8x8', norm: 'ortho', level: 128, inType, outType, runtimeQuant: !quant };
}

const PRESETS = {
  scipy: BACKWARD,
  fftw: BACKWARD,
  matlab: ORTHO,
  opencv: ORTHO,
  librosa: ORTHO,
  torchaudio: ORTHO,
  tensorflow: UNIFORM_MFCC,
  cmsis: UNIFORM_MFCC,
  meyda: { ...BACKWARD, n: 26, keep: 13 },
  imagehash: { ...BACKWARD, n: '32x32', keep: '8x8' },
  jpeg,
  vorbis: { ...CODEC, n: '32..4096', window: 'vorbis' },
  aac: { type: 'mdct', gain: 2, n: '128,1024', runtimeWindow: true },
  opus: { ...CODEC, n: '120..960', runtimeWindow: true },
  mp3: { ...CODEC, n: '6,18', window: 'sine' },
} satisfies Record<string, Preset | ((given: Given) => Preset)>;

export type Like = keyof typeof PRESETS;
export const LIKES = Object.keys(PRESETS) as Like[];

export function presetOf(like: Like, given: Given): Preset {
  const preset = PRESETS[like];
  return typeof preset === 'function' ? preset(given) : preset;
}
