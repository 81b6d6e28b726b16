import { setFlagsFromString } from 'node:v8';

/**
 * With memory to spare, V8 lets a heap grow to four times what is alive before it collects. Work that reads and drops
 * millions of values would hold hundreds of MiB of garbage.
 */
export async function withTightHeap<T>(work: () => Promise<T>): Promise<T> {
  setFlagsFromString('--heap-growing-percent=25');
  try {
    return await work();
  } finally {
    // The cache of compiled code, which is written at exit, is valid only under the flags that the next start has.
    setFlagsFromString('--heap-growing-percent=0');
  }
}
