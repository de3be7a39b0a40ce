/** Where kubectl's YAML differs from the standard's. Each difference could hide an object from a preview. */
import { type Document, isScalar, parseAllDocuments, type ScalarTag, type Tags } from 'yaml';

type Tag = Tags[number];

const IGNORED_TAGS = /:(timestamp|omap|pairs|set)$/;
/** The only line at which kubectl divides a file. */
const SEPARATOR = /\n---[ \t\r]*[#\n]/;

/** A merged key replaces one that stands before the `<<`. */
const overriding = (merge: ScalarTag): ScalarTag => ({
  ...merge,
  resolve(...args) {
    const key = merge.resolve(...args);
    const add = isScalar(key) ? key.addToJSMap : undefined;
    if (!isScalar(key) || !add) return key;
    key.addToJSMap = (context, map, sources) => {
      const merged = {};
      add(context, merged, sources);
      if (map instanceof Map) for (const entry of Object.entries(merged)) map.set(...entry);
      else Object.defineProperties(map, Object.getOwnPropertyDescriptors(merged));
    };
    return key;
  },
});

function adapted(tag: Tag): Tag[] {
  if (typeof tag === 'string') return [tag];
  if (IGNORED_TAGS.test(tag.tag) || tag.format === 'TIME') return [];
  if (tag.collection) return [tag];
  if (tag.tag.endsWith(':binary'))
    return [{ ...tag, resolve: (text: string) => Buffer.from(text, 'base64').toString() }];
  return [tag.tag.endsWith(':merge') ? overriding(tag) : tag];
}

/** It reads YAML 1.1, in which `yes` is a boolean. It keeps dates and times as text, and the last of two keys. */
export function parseAsKubectl(text: string): Document.Parsed[] {
  // Both replacements keep every offset.
  const standard = text
    .replace(/(?<=^|\n)---#[^\n]*/g, (line) => '---'.padEnd(line.length))
    .replace(/[\u0085\u2028\u2029]/g, '\n');
  return parseAllDocuments(standard, {
    version: '1.1',
    uniqueKeys: false,
    logLevel: 'error',
    customTags: (tags) => tags.flatMap(adapted),
  });
}

/** kubectl skips a document that begins in any other way than after its separator, such as after `...`. */
export function isSkippedByKubectl(text: string, { contents }: Document.Parsed, previous?: Document.Parsed) {
  const start = previous?.contents?.range[0];
  return start !== undefined && !SEPARATOR.test(text.slice(Math.max(0, start - 1), contents?.range[0]));
}
