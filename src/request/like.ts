/** --like: the flags that give the transform of a library or a codec. */
import type { GivenOptions, SpecOptions } from '../spec/options.js';

type Preset = Partial<SpecOptions>;

const BACKWARD: Preset = { norm: 'backward' };
const ORTHO: Preset = { norm: 'ortho' };
/** The orthonormal dct2, but with the same weight on its first row as on the others. */
const UNIFORM_MFCC: Preset = { gain: 'sqrt(2/n)' };
const CODEC: Preset = { type: 'mdct', gain: '2/n' };

function jpeg({ inverse }: GivenOptions): Preset {
  const [inType, outType] = inverse ? (['i16', 'u8'] as const) : (['u8', 'i16'] as const);
  return { n: '8x8', norm: 'ortho', level: 128, inType, outType, runtimeQuant: true };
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
} satisfies Record<string, Preset | ((given: GivenOptions) => Preset)>;

export type Like = keyof typeof PRESETS;
export const LIKES = Object.keys(PRESETS) as Like[];

/** The flags in each group settle the same matter, so a user who gives one overrules the preset's. */
const RIVALS: readonly (readonly (keyof SpecOptions)[])[] = [
  ['runtimeQuant', 'quant', 'scaled'],
  ['window', 'runtimeWindow', 'half'],
];

export function presetOf(like: Like, given: GivenOptions): Preset {
  const entry = PRESETS[like];
  const overruled = RIVALS.filter((keys) => keys.some((key) => given[key])).flat();
  const preset = Object.entries(typeof entry === 'function' ? entry(given) : entry);
  return Object.fromEntries(preset.filter(([key]) => !overruled.some((it) => it === key)));
}
