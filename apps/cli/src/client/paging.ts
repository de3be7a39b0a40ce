import { z } from 'zod';
import { CommandError } from '../command-error.js';
import { isApiError } from './api-client.js';

const PAGE_SIZE = 500;
const MAX_ATTEMPTS = 3;

const page = z.object({
  metadata: z.object({ continue: z.string().nullish() }).nullish(),
  items: z.array(z.record(z.string(), z.unknown())).nullable(),
});

type Get = (path: string) => Promise<unknown>;
type Item = Record<string, unknown>;

async function readPages(get: Get, path: string): Promise<Item[]> {
  const items: Item[] = [];
  let token = '';
  do {
    const query = new URLSearchParams({ limit: String(PAGE_SIZE), ...(token && { continue: token }) });
    const { data } = page.safeParse(await get(`${path}?${query.toString()}`));
    if (!data || (token && data.metadata?.continue === token))
      throw new CommandError(`the answer to ${path} is not the next page of a list`);
    for (const item of data.items ?? []) items.push(item);
    token = data.metadata?.continue ?? '';
  } while (token);
  return items;
}

/** Reads a list page by page. It starts again if the server has meanwhile forgotten the list's version. */
export async function listAll(get: Get, path: string): Promise<Item[]> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await readPages(get, path);
    } catch (error) {
      if (!isApiError(error, 410) || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}
