import { quote, truncate } from '../quoting.js';
import { badRequest, invalid, type StatusError } from '../status.js';
import { invalidPatch } from '../validation/field-errors.js';

const MAX_NAMED = 20;
const MAX_KEY_LENGTH = 100;

/** The keys and indexes that lead to a value. */
export type Path = readonly (string | number)[];

/** Collects the paths of the keys that a body has twice, such as `rules[0].verbs`. */
export class DuplicateFields {
  readonly paths: string[] = [];
  private reported = 0;

  get isFull(): boolean {
    return this.reported >= MAX_NAMED;
  }

  add(path: Path): void {
    if (this.isFull) return;
    this.reported++;
    const text = path
      .map((key) => (typeof key === 'number' ? `[${key}]` : `.${truncate(key, MAX_KEY_LENGTH)}`))
      .join('')
      .replace(/^\./, '');
    if (!this.paths.includes(text)) this.paths.push(text);
  }
}

export const describeDuplicate = (path: string) => `duplicate field ${quote(path)}`;

/** The refusal under strict validation. */
export function duplicatesError(paths: readonly string[], { inPatch }: { inPatch: boolean }): StatusError {
  const why = `strict decoding error: ${paths.map(describeDuplicate).join(', ')}`;
  return inPatch ? invalid({ group: '', kind: 'Patch' }, '', [invalidPatch(why)]) : badRequest(why);
}

/** `JSON.parse` keeps the last of two keys in silence. `text` must be valid JSON. */
export function findDuplicatesInJson(text: string, duplicates: DuplicateFields): void {
  const path: (string | number)[] = [];
  const openObjects: Set<string>[] = [];
  let [start, end] = [0, 0];
  for (let index = 0; index < text.length && !duplicates.isFull; index++) {
    const last = path.length - 1;
    switch (text[index]) {
      case '"':
        start = index;
        index = end = closingQuoteOf(text, start);
        break;
      case ':': {
        const written = text.slice(start + 1, end);
        const key = written.includes('\\') ? (JSON.parse(`"${written}"`) as string) : written;
        const keys = openObjects.at(-1);
        path[last] = key;
        if (keys?.has(key)) duplicates.add(path);
        keys?.add(key);
        break;
      }
      case ',':
        if (typeof path[last] === 'number') path[last]++;
        break;
      case '{':
        openObjects.push(new Set());
        path.push('');
        break;
      case '[':
        path.push(0);
        break;
      case '}':
        openObjects.pop();
        path.pop();
        break;
      case ']':
        path.pop();
    }
  }
}

function closingQuoteOf(text: string, start: number): number {
  let index = start + 1;
  while (text[index] !== '"') index += text[index] === '\\' ? 2 : 1;
  return index;
}
