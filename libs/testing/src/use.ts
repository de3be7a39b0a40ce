import { afterAll, beforeAll } from './jest-globals.js';

const START_TIMEOUT_MS = 240_000;

/** Opens something before a file's tests and closes it after them. Returns a proxy that forwards to it. */
export function use<T extends { close(): Promise<void> }>(open: () => Promise<T>): T {
  let opened: T | undefined;
  beforeAll(async () => {
    opened = await open();
  }, START_TIMEOUT_MS);
  afterAll(() => opened?.close());
  return new Proxy({} as T, {
    get(_, name) {
      if (!opened) throw new Error(`${String(name)} is there only inside a test or a hook, once started`);
      const value: unknown = Reflect.get(opened, name);
      return typeof value === 'function' ? (value.bind(opened) as unknown) : value;
    },
  });
}
