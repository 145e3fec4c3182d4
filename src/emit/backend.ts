/** What a target's folder provides: the text of its files, and the means to run them. */
import type { Options as PrettierOptions } from 'prettier';
import type { Trial } from '../audit/judge-stored.js';
import type { AuditedKernel } from './header.js';

export interface FileOptions {
  /** For C: a header that holds the whole kernel, with no source file. */
  headerOnly?: boolean;
  /** For JavaScript: a CommonJS module, and not an ES one. */
  commonjs?: boolean;
  /** For Python: the name to import. The default is "kernels". */
  packageName?: string;
  /** For TypeScript and JavaScript: how prettier formats the code. */
  prettier?: PrettierOptions;
}

export interface EmittedFile {
  code: string;
  /** For a C source file: the header that declares it. The source does not need it. */
  header?: string;
  /** For WebAssembly: the module, of which `code` is the text. */
  binary?: Uint8Array;
  /** For Python: each file of the package, by its path in the folder. `code` is its `__init__.py`. */
  files?: Record<string, string>;
}

export interface Emitter {
  /** Prints one file that holds all of these kernels. */
  emit(kernels: readonly AuditedKernel[], options: FileOptions): EmittedFile | Promise<EmittedFile>;
}

export type Sources = Readonly<Record<string, string | Uint8Array>>;

export interface Runner {
  /** The compiler. If there is none, Node runs the source named driver.mjs. */
  readonly toolchain?: Toolchain;
  /** For a target that wraps another's code: the emitter of that code. */
  readonly emitter?: Emitter;
  /**
   * The files of a test program that calls a kernel named `k`. cli/run/runners.ts describes its input and output.
   *
   * @param isShared whether its buffers come from `k_buffers`
   */
  sourcesOf(
    file: EmittedFile,
    kernel: AuditedKernel['kernel'],
    trial: Trial,
    isShared: boolean,
  ): Sources;
}

export interface Toolchain {
  /** The environment variables that name the compiler and its flags. */
  readonly variables: readonly [compiler: string, flags: string];
  readonly program: string;
  /** The compilers to suggest if none is installed. */
  readonly suggested: string;
  /** The flags of every build, and the default ones for any processor and for this one. */
  readonly flags: Readonly<Record<'always' | 'plain' | 'native', string>>;
  /** The arguments that build the sources. They stand before "-o". */
  argumentsFor(pathOf: (source: string) => string): string[];
  vectorSupport(compiler: {
    /** Runs the compiler with these arguments, and returns its output. */
    ask(...args: string[]): string;
    /** Builds and runs one source file, and returns its output. */
    run(name: string, source: string): Promise<string>;
  }): Promise<VectorSupport> | VectorSupport;
  /**
   * The flags and environment that force one register size. `setting` is how messages tell the user to do so.
   *
   * @param needsInstructions whether x86's instructions for that size must be turned on too
   */
  forRegisters(
    bytes: number,
    needsInstructions: boolean,
  ): {
    flags: string[];
    environment?: Record<string, string>;
    setting: string;
  };
}

export interface VectorSupport {
  /** The register size that the compiler chooses with the user's flags. */
  readonly chosen: number;
  /** The widest register size that the processor has. */
  readonly widest: number;
  readonly isX86: boolean;
}
