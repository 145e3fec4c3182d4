/** All that differs between targets. Each folder of src/emit has one such record, in its target.ts. */
import type { Emitter, Runner } from '../emit/backend.js';
import type { Rule } from './enforce.js';
import type { Entry } from './entries.js';
import type { Precision, Simd } from './options.js';
import type { Platform } from './platform.js';
import type { Spec } from './spec.js';

export interface TargetRecord {
  /** Its name in a sentence. */
  readonly title: string;
  readonly aliases?: readonly string[];
  /** The endings of --out that imply it, the usual one first. */
  readonly extensions: readonly string[];
  /** A target that this one is written in too, and that an ending of --out may therefore imply in its place. */
  readonly alsoWrites?: string;
  readonly device: 'processor' | 'gpu' | 'circuit';
  /** For a target that prints the tree of src/code, and so has every form of kernel. */
  readonly platform?: Platform;

  /** The default first. */
  readonly precisions: readonly Precision[];
  /** The values of --simd besides `auto` and `off`. */
  readonly simd: readonly Simd[];
  readonly entries: readonly Entry[];
  /** Its own refusals. They come before all others. */
  rules?(spec: Spec): Rule[];

  /** What a kernel cannot be named: regular expressions, with white space between them. */
  reservedNames(spec: Spec): string;
  /** What it appends to a kernel's name, beyond what all targets do. */
  readonly suffixes?: RegExp;
  /** Two kernels in one file clash if this makes the same of their names. */
  foldName?(name: string): string;
  /** Whether the kernels of a whole program share one space of names. */
  readonly hasGlobalNames?: boolean;
  /** Whether declarations may stand in a file of their own. */
  readonly hasHeaders?: boolean;
  /** Whether the user's prettier config applies. */
  readonly usesPrettier?: boolean;
  /** What gives a thread a larger stack. */
  readonly threadStack?: string;

  /** These are loaded on first use, as some take longer to load than a kernel takes to make. */
  emitter(): Promise<Emitter>;
  runner?(): Promise<Runner>;
}
