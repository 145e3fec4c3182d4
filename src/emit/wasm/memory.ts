/** Lays out the start of a module's memory, which holds its constants and its scratch arrays. */
import type { Constant } from '../../algebra/constant.js';
import { valueIn } from '../../code/interpret.js';
import { bytesOf } from '../../code/stack.js';
import type { Buffer, Table, Type } from '../../code/tree.js';
import { chunk, remember, tabulate } from '../../util/arrays.js';
import { indent } from '../../util/lines.js';
import { literalOf } from '../literals.js';
import { contentKeyOf } from '../shared-tables.js';

/** Large buffers start on a cache line. */
export const ALIGNMENT = 64;
export const PAGE_BYTES = 65536;
const BYTES_ON_A_LINE = 32;

export class Memory {
  private used = 0;
  private readonly addresses = new Map<string, number>();
  private readonly byContent = new Map<string, number>();
  /** The data segments. */
  readonly data: string[] = [];

  /** The first address that is the caller's. */
  get end(): number {
    return Math.ceil(this.used / ALIGNMENT) * ALIGNMENT;
  }

  /** A table is stored on its first use. Arrays with the same name and size share an address. */
  addressOf(buffer: Buffer & { op: 'array' | 'table' }): number {
    if (buffer.op === 'table')
      return remember(this.addresses, buffer.name, () =>
        remember(this.byContent, contentKeyOf(buffer), () => this.store(buffer)),
      );
    const bytes = buffer.length * bytesOf(buffer.type);
    return remember(this.addresses, `${buffer.name} ${bytes}`, () => this.reserve(bytes));
  }

  /** The address of a vector with this constant in every lane. */
  splat(constant: Constant, { element, lanes }: Type): number {
    const name = `${element} ${literalOf(constant, element)}`;
    const values = tabulate(lanes, () => constant);
    return this.addressOf({
      op: 'table',
      name,
      type: { element, lanes: 1 },
      isConst: true,
      values,
    });
  }

  private reserve(bytes: number): number {
    const address = bytes < ALIGNMENT ? this.used : this.end;
    this.used = address + Math.ceil(bytes / 16) * 16;
    return address;
  }

  private store({ name, type, values }: Table): number {
    const size = bytesOf(type);
    const view = new DataView(new ArrayBuffer(values.length * size));
    const setter =
      type.element === 'f32' ? 'setFloat32' : type.element === 'f64' ? 'setFloat64' : 'setInt32';
    values.forEach((it, i) => view[setter](i * size, valueIn(it, type), true));
    const address = this.reserve(view.byteLength);
    const escaped = Array.from(
      new Uint8Array(view.buffer),
      (it) => `\\${it.toString(16).padStart(2, '0')}`,
    );
    const lines = chunk(escaped, BYTES_ON_A_LINE).map((line) => `"${line.join('')}"`);
    for (const line of [`(data (i32.const ${address}) ;; ${name}`, ...indent(lines), ')'])
      this.data.push(line);
    return address;
  }
}
