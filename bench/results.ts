import { markdownTable } from '../src/util/table.js';

export interface Result {
  readonly work: string;
  readonly peer: string;
  readonly version: string;
  /** Nanoseconds for one transform. */
  readonly ourTime: number;
  readonly peerTime: number;
  /** The kernel's RMS error. */
  readonly error: string;
  /** What the README's chart calls it, if it is there. */
  readonly job?: string;
}

export function ratioOf({ ourTime, peerTime }: Result): number {
  return peerTime / ourTime;
}

export function peerOf({ peer, version }: Result): string {
  return `${peer} ${version}`.trim();
}

export function formatRatio(result: Result): string {
  return `${ratioOf(result).toFixed(ratioOf(result) < 4 ? 2 : 1)}x`;
}

export function resultTable(results: readonly Result[]): string[] {
  const time = (nanoseconds: number): string => nanoseconds.toFixed(nanoseconds < 100 ? 1 : 0);
  return markdownTable([
    ['Work', 'Peer', 'dctgen, ns', 'Peer, ns', 'Ratio', 'Error'],
    ...results.map((result) => [
      result.work,
      peerOf(result),
      time(result.ourTime),
      time(result.peerTime),
      formatRatio(result),
      result.error,
    ]),
  ]);
}
