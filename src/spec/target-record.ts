/** All that differs between targets. Each folder of src/emit has one such record, in its target.ts. */
import type { Emitter, Runner } from '../emit/backend.js';
import type { Rule } from './enforce.js';
import type { Entry } from './entries.js';
import type { Precision, Simd } from './options.js';
import type { Platform } from './platform.js';
import type { Spec } from './spec.js';

export interface TargetRecord {
  /** The target's name as messages spell it. */
  readonly title: string;
  readonly aliases?: readonly string[];
  /** The extensions of --out that imply the target, the usual one first. */
  readonly extensions: readonly string[];
  /** Another target that the extension of --out may select without contradicting --target, as .js does for ts. */
  readonly alsoWrites?: string;
  readonly device: 'processor' | 'gpu' | 'circuit';
  /** For a target that prints the tree of src/code, and so has every form of kernel. */
  readonly platform?: Platform;

  /** The first precision is the default. */
  readonly precisions: readonly Precision[];
  /** Whether its code has both f32 and f64, unless a precision or a stored type is given. */
  readonly hasBothFloats?: boolean;
  /** The values of --simd besides `auto` and `off`. */
  readonly simd: readonly Simd[];
  /** The value of --simd that is fastest under the target's default build, if that is not `auto`. */
  fastestSimd?(spec: Spec): Simd | undefined;
  /** Whether it implies --optimize speed. A command that gives both --algorithm and --simd is taken as it stands. */
  readonly isOptimizedByDefault?: boolean;
  readonly entries: readonly Entry[];
  /** The combinations that only this target refuses. They are checked before the common rules. */
  rules?(spec: Spec): Rule[];

  /** What a kernel cannot be named: regular expressions, with white space between them. */
  reservedNames(spec: Spec): string;
  /** The suffixes that the target appends to a kernel's name, besides those common to all targets. */
  readonly suffixes?: RegExp;
  /** Two kernels in one file clash if this maps their names to the same text. */
  foldName?(name: string): string;
  /** Whether the kernels of a whole program share one namespace. */
  readonly hasGlobalNames?: boolean;
  /** Whether declarations may stand in a file of their own. */
  readonly hasHeaders?: boolean;
  /** For a target that writes a folder: the paths within a folder of this name. It refuses a name that cannot serve. */
  readonly pathsIn?: (folderName: string) => string[];
  /** Whether the user's prettier config applies. */
  readonly usesPrettier?: boolean;
  /** The call or setting that gives a thread a larger stack, for use in advice. */
  readonly threadStack?: string;

  /** The emitter and runner are loaded on first use, as some take longer to load than a kernel takes to make. */
  emitter(): Promise<Emitter>;
  runner?(): Promise<Runner>;
}
