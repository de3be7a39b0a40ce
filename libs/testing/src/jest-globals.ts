import type * as Jest from '@jest/globals';

// Importing @jest/globals throws outside Jest, and the benchmarks use this library too.
export const { afterAll, beforeAll, describe, it } = globalThis as unknown as typeof Jest;
