import { createHash } from 'node:crypto';
import { isStorableText } from '@postern/database';

/** PostgreSQL's index entries end at about 2,700 bytes, of which a name beside the key may take 2,000. */
const MAX_KEY_LENGTH = 200;
const DIGEST = '\u0001';

/** A column of a projection's table. Rename it when its meaning changes, so that the table is rebuilt. */
export interface Column<Source, Value = unknown> {
  type: 'text' | 'text[]' | 'bigint' | 'boolean' | 'jsonb';
  of(source: Source): Value;
  isIndexed?: boolean;
  /** A second column of its index, which orders the rows that have one value. */
  thenBy?: string;
  /** Whether queries leave it out of their rows. */
  isLarge?: boolean;
}

export type Columns<Source> = Record<string, Column<Source>>;
export type ValuesOf<C> = { [Name in keyof C]: C[Name] extends Column<never, infer Value> ? Value : never };

/** A column's name in SQL. */
export const snakeCase = (name: string) => name.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase();

/** A text that PostgreSQL could not store or index becomes its digest, which compares the same. */
export function asKey(text: string): string {
  const isPlain = text.length <= MAX_KEY_LENGTH && isStorableText(text) && !text.startsWith(DIGEST);
  return isPlain ? text : DIGEST + createHash('sha256').update(text, 'utf16le').digest('base64url');
}

export const column = {
  /** A stored object's kind, namespace or name, which PostgreSQL takes as it is. */
  name: <Source>(of: (source: Source) => string): Column<Source, string> => ({ type: 'text', of }),

  /** A text to compare. See {@link asKey}. */
  key: <Source>(of: (source: Source) => string | undefined): Column<Source, string | undefined> => ({
    type: 'text',
    of(source) {
      const text = of(source);
      return text === undefined ? undefined : asKey(text);
    },
  }),

  /** Several such texts. A query finds a row by any one of them. */
  keys: <Source>(of: (source: Source) => readonly string[]): Column<Source, string[] | undefined> => ({
    type: 'text[]',
    isIndexed: true,
    isLarge: true,
    of(source) {
      const keys = of(source).map(asKey);
      return keys.length > 0 ? keys : undefined;
    },
  }),

  number: <Source>(of: (source: Source) => number | undefined): Column<Source, number | undefined> => ({
    type: 'bigint',
    of(source) {
      const number = of(source);
      return Number.isSafeInteger(number) ? number : undefined;
    },
  }),

  flag: <Source>(of: (source: Source) => boolean): Column<Source, boolean> => ({ type: 'boolean', of }),

  /** A value to read back exactly. It is text, since jsonb refuses NUL and lone surrogates. */
  json: <Source>(of: (source: Source) => unknown): Column<Source, string | undefined> => ({
    type: 'text',
    isLarge: true,
    of: (source): string | undefined => JSON.stringify(of(source)),
  }),
};

export const indexed = <C extends Column<never>>(plain: C): C => ({ ...plain, isIndexed: true });
