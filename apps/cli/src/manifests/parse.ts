import { isJsonObject, isStatusError, unpackLists } from '@postern/api';
import { decodeText } from '@postern/files';
import { type Document, isMap, isScalar } from 'yaml';
import { parseJson } from '../client/transport.js';
import { CommandError } from '../command-error.js';
import { warn } from '../terminal/print.js';
import { isSkippedByKubectl, parseAsKubectl } from './kubectl-yaml.js';
import {
  describeLooseJson,
  describeOddSpace,
  describeStrayInJson,
  describeSyntaxError,
} from './syntax-errors.js';

type Body = Record<string, unknown>;

export interface Manifest {
  /** Of a kind that is not wanted, it may hold only the type and the name. */
  body: Body;
  /** Such as `document 2 of roles.yaml`. */
  source: string;
}

/** Decides by `apiVersion` and `kind` alone. No mistake in an unwanted object is an error. */
export type IsWanted = (type: Body) => boolean;

/** The objects in a file, with Lists unpacked. Its error messages never quote the file, which may hold a Secret. */
export function parseManifests(bytes: Buffer, file: string, isWanted: IsWanted): Manifest[] {
  const text = decodeText(bytes);
  const documents = jsonDocuments(text) ?? yamlDocuments(text, file, isWanted);
  return documents.flatMap((document, index) => {
    if (document === null) return [];
    return itemsOf(document, placeOf(index, file)).map(([body, source]) => {
      if (!isJsonObject(body) || typeof body.kind !== 'string' || !body.kind)
        throw new CommandError(`${source} is not an object with a kind`);
      if (isWanted(body) && JSON.stringify(body).includes('\uFFFD'))
        throw new CommandError(`${file} is not in UTF-8 or UTF-16`);
      return { body, source };
    });
  });
}

const placeOf = (index: number, file: string) => `document ${index + 1} of ${file}`;

function itemsOf(document: unknown, place: string): [unknown, string][] {
  try {
    return [...unpackLists(document, '')].map(([item, path]) => [
      item,
      path ? `${path.slice(1)} in ${place}` : place,
    ]);
  } catch (error) {
    throw isStatusError(error) ? new CommandError(`${place}: ${error.message}`) : error;
  }
}

/** One JSON object, or several as jq prints them. This is also fifty times faster than the YAML parser. */
function jsonDocuments(text: string): unknown[] | undefined {
  const whole = parseJson(text);
  const values = whole === undefined ? text.split(/\n(?=\{)/).map(parseJson) : [whole];
  return values.every(isJsonObject) ? values : undefined;
}

function yamlDocuments(text: string, file: string, isWanted: IsWanted): unknown[] {
  const stray = describeStrayInJson(text, file);
  if (stray) throw new CommandError(stray);
  const documents = parseAsKubectl(text);
  const loose = documents.every(({ errors }) => errors.length === 0) && describeLooseJson(text, file);
  if (loose) warn(loose);
  const concerns = (type: Body) => String(type.kind).endsWith('List') || isWanted(type);
  return documents.map((document, index) => {
    const header = headerOf(document);
    const isOther = header !== undefined && !concerns(header) && !mayBeAnother(document);
    const [error] = document.errors;
    if (!error) {
      if (isOther) return header;
      const oddSpace = describeOddSpace(document, text, file);
      if (oddSpace) throw new CommandError(oddSpace);
      const place = placeOf(index, file);
      const value = valueOf(document, place);
      if (value !== null && isSkippedByKubectl(text, document, documents[index - 1]))
        throw new CommandError(`kubectl would not read ${place}: put a line with only --- before it`);
      return value;
    }

    const problem = describeSyntaxError(error, text, file);
    // The mistake may hide the start of another object.
    const own = text.slice(document.range[0], documents[index + 1]?.range[0]);
    const kinds = [...own.matchAll(/\bkind["']?\s*:\s*["']?(\w+)/g)];
    if (!isOther || kinds.some(([, kind]) => concerns({ kind }))) throw new CommandError(problem);
    warn(`${problem}. That ${header.kind} is ignored, but kubectl may stop reading the file there`);
    return header;
  });
}

const lastValueOf = (node: unknown, name: string) =>
  isMap(node) ? node.items.findLast(({ key }) => isScalar(key) && key.value === name)?.value : undefined;

function textAt(node: unknown, name: string): string | undefined {
  const value = lastValueOf(node, name);
  return isScalar(value) && typeof value.value === 'string' ? value.value : undefined;
}

/** A merge or an alias as a key can replace the kind, and kubectl takes any object with `items` for a List. */
const mayBeAnother = ({ contents }: Document.Parsed) =>
  isMap(contents) &&
  contents.items.some(({ key }) => !isScalar(key) || typeof key.value === 'symbol' || key.value === 'items');

/** The type and the name, read without converting the rest. */
function headerOf({ contents }: Document.Parsed) {
  const [apiVersion, kind] = [textAt(contents, 'apiVersion'), textAt(contents, 'kind')];
  const metadata = lastValueOf(contents, 'metadata');
  if (!kind) return undefined;
  return {
    apiVersion,
    kind,
    metadata: { name: textAt(metadata, 'name'), namespace: textAt(metadata, 'namespace') },
  };
}

function valueOf(document: Document.Parsed, place: string): unknown {
  try {
    // The round trip through JSON rejects an alias to its own parent.
    return JSON.parse(JSON.stringify(document.toJS({ maxAliasCount: 10_000 })));
  } catch {
    throw new CommandError(`${place} has an alias that is unknown, circular or expands too far`);
  }
}
