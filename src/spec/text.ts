/** Decodes text files, and finds line numbers in them. */
import { UsageError } from './usage-error.js';

/** Decodes a file as editors save it: UTF-8 or UTF-16, with any byte-order mark and line ends. */
export function decodeText(bytes: Uint8Array): string {
  const text = new TextDecoder(detectEncoding(bytes)).decode(bytes);
  if (text.includes('\0')) throw new UsageError('this is not a text file; save it as UTF-8');
  return text.replace(/\r\n?/g, '\n');
}

/** Without a byte-order mark, UTF-16 is recognised by the zero byte of a first character in ASCII. */
function detectEncoding([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/** The line, counted from 1, that an offset falls on. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

/** Refuses a file, and blames the line that an offset falls on. */
export function refuseAt(text: string, offset: number, message: string): never {
  throw new UsageError(`line ${lineAt(text, offset)}: ${message}`);
}
