/** Helpers that generated modules carry. The generator never runs this file: ../specialise.ts copies from it. */
declare const KERNEL: { readonly name: string };

export function k_tooShort(
  buffer: string,
  length: number,
  offset: number,
  needed: number,
): RangeError {
  if (typeof length !== 'number')
    return new RangeError(
      `${KERNEL.name}: ${buffer} has no length; pass an array or a typed array`,
    );
  if (offset + needed > 0x7fffffff)
    return new RangeError(`${KERNEL.name}: ${buffer} is used past index 2^31; pass a subarray`);
  return new RangeError(
    `${KERNEL.name}: ${buffer} has ${length} values, but needs ${needed} from offset ${offset}`,
  );
}

export function k_high(a: number, k: number): number {
  // a * k / 2^32 to the nearest integer, ties upward. A double has too few bits for the whole product.
  const low = Math.floor(((a & 0xffff) * k + 0x80000000) / 0x10000);
  return Math.floor(((a >> 16) * k + low) / 0x10000) | 0;
}
