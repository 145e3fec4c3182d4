/** Whether a short compact kernel is its graph, or a loop over its matrix. The two round differently. */

/** Bytes on a Cortex-M4: an operation with its share of spills and constants, and a term of the loop. */
const [OPERATION_BYTES, TERM_BYTES] = [8, 12];

/**
 * @param entryBytes the size of all the matrix entries that the loop would need
 * @param operations how many the graph has
 */
export function isMatrixSmaller(inputs: number, entryBytes: number, operations: number): boolean {
  return entryBytes + inputs * TERM_BYTES < OPERATION_BYTES * operations;
}
