/** What a target's folder provides: the text of its files, and the means to run them. */
import type { Options as PrettierOptions } from 'prettier';
import type { Trial } from '../audit/judge-stored.js';
import type { AuditedKernel } from './header.js';

export interface FileOptions {
  /** For C: a header that holds the whole kernel, with no source file. */
  headerOnly?: boolean;
  /** For JavaScript: a CommonJS module, and not an ES one. */
  commonjs?: boolean;
  /** For TypeScript and JavaScript: how prettier formats the code. */
  prettier?: PrettierOptions;
}

export interface EmittedFile {
  code: string;
  /** For a C source file: the header that declares it. The source does not need it. */
  header?: string;
  /** For WebAssembly: the module, of which `code` is the text. */
  binary?: Uint8Array;
}

export interface Emitter {
  /** One file that holds all of these kernels. */
  emit(kernels: readonly AuditedKernel[], options: FileOptions): EmittedFile | Promise<EmittedFile>;
}

export type Sources = Readonly<Record<string, string | Uint8Array>>;

export interface Runner {
  /** Without one, Node runs the source named driver.mjs. */
  readonly toolchain?: Toolchain;
  /**
   * A program around a kernel named `k`, by file name. cli/run/runners.ts describes what it reads and writes.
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
  /** What to install where there is none. */
  readonly known: string;
  /** The flags of every build, and the default ones for any processor and for this one. */
  readonly flags: Readonly<Record<'always' | 'plain' | 'native', string>>;
  /** What builds the sources, before "-o". */
  argumentsFor(pathOf: (source: string) => string): string[];
  vectorSupport(compiler: {
    /** Its output for these arguments. */
    ask(...args: string[]): string;
    /** The output of the program that it builds of one source. */
    run(name: string, source: string): Promise<string>;
  }): Promise<VectorSupport> | VectorSupport;
  /**
   * What makes it build for one register size. `setting` is the same in the user's terms.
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
  /** The widest that the processor has. */
  readonly widest: number;
  readonly isX86: boolean;
}
