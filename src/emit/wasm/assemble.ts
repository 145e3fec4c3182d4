/** Assembles WebAssembly's text format into a binary module. */
import { GENERATED_MARK } from '../header.js';

/** The magic number and the version. */
const PREAMBLE_BYTES = 8;

/** The module opens with a custom section, by whose name dctgen recognises its own files. */
export async function assemble(text: string): Promise<Uint8Array> {
  const { default: compile } = await import('watr/compile');
  const module = compile(text) as Uint8Array;
  const name = Buffer.from(GENERATED_MARK);
  const mark = Uint8Array.of(0, name.length + 1, name.length, ...name);
  return new Uint8Array(
    Buffer.concat([module.subarray(0, PREAMBLE_BYTES), mark, module.subarray(PREAMBLE_BYTES)]),
  );
}
