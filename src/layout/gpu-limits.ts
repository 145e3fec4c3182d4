/** What every WebGPU implementation allows. Values take four bytes. */

/** The variables of one function may take 8,192 bytes. */
export const MOST_FUNCTION_VALUES = 2048;
/** So may all the private variables that one shader uses. */
export const MOST_PRIVATE_VALUES = 2048;
/** maxComputeWorkgroupStorageSize is 16,384 bytes. */
export const LARGEST_TILE = 4096;
/** The most threads that a workgroup may have in compatibility mode. */
export const MOST_THREADS = 128;
/** Dawn refuses a longer array type. */
export const LONGEST_ARRAY = 65535;
