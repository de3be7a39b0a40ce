import { LIMITS } from '../limits.js';
import type { PatchType } from '../patches/apply-patch.js';
import { quote } from '../quoting.js';
import { badRequest, isStatusError, StatusError } from '../status.js';
import { checkJsonBounds, measure, tooLarge } from './bounds.js';
import { DuplicateFields, findDuplicatesInJson } from './duplicate-fields.js';
import { decodeProtobuf } from './protobuf.js';
import { decodeCharacters } from './text.js';
import { decodeYaml } from './yaml.js';

export const PATCH_TYPES: ReadonlyMap<string, PatchType | 'apply'> = new Map([
  ['application/json-patch+json', 'json'],
  ['application/merge-patch+json', 'merge'],
  ['application/strategic-merge-patch+json', 'strategic'],
  ['application/apply-patch+yaml', 'apply'],
]);

const DECODERS = new Map<string, (bytes: Buffer, duplicates: DuplicateFields) => unknown>([
  ['application/json', decodeJson],
  ['application/yaml', decodeYamlBytes],
  ['application/vnd.kubernetes.protobuf', (bytes) => withinLimits(decodeProtobuf(bytes))],
]);

/**
 * Decodes a request body, which may be a patch. An empty body is undefined, and one without a type is JSON.
 * Of two equal keys, the last one counts, and its path is added to `duplicates`.
 */
export function decodeBody(
  contentType: string | undefined,
  bytes: Buffer,
  duplicates = new DuplicateFields(),
): unknown {
  if (bytes.length === 0) return undefined;
  if (bytes.length > LIMITS.bodyBytes) throw tooLarge(`the body is larger than ${LIMITS.bodyBytes} bytes`);
  const mediaType = mediaTypeOf(contentType);
  const decode = decoderOf(mediaType);
  if (!decode) throw unsupported(mediaType, DECODERS.keys());
  return decode(bytes, duplicates);
}

function withinLimits(body: unknown): unknown {
  measure(body);
  return body;
}

function decoderOf(mediaType: string) {
  const patchType = PATCH_TYPES.get(mediaType);
  if (!patchType) return DECODERS.get(mediaType);
  return patchType === 'apply' ? decodeJsonOrYaml : decodeJson;
}

/** Most clients send an apply as JSON, for which the limits on YAML would be too low. */
function decodeJsonOrYaml(bytes: Buffer, duplicates: DuplicateFields): unknown {
  try {
    if (bytes[0] === '{'.charCodeAt(0)) return decodeJson(bytes, duplicates);
  } catch (error) {
    if (!isStatusError(error, 'BadRequest')) throw error;
  }
  return decodeYamlBytes(bytes, duplicates);
}

function decodeYamlBytes(bytes: Buffer, duplicates: DuplicateFields): unknown {
  return withinLimits(decodeYaml(textOf(bytes), duplicates));
}

export function patchTypeOf(contentType: string | undefined): PatchType | 'apply' {
  const mediaType = mediaTypeOf(contentType);
  const patchType = PATCH_TYPES.get(mediaType);
  if (!patchType) throw unsupported(mediaType, PATCH_TYPES.keys());
  return patchType;
}

/** A patch that was sent with PUT would replace the whole object. */
export function requireObjectType(contentType: string | undefined): void {
  if (!/patch/i.test(contentType ?? '')) return;
  const mediaType = mediaTypeOf(contentType);
  if (!DECODERS.has(mediaType)) throw unsupported(mediaType, DECODERS.keys());
}

function mediaTypeOf(contentType = ''): string {
  return contentType.split(';', 1)[0]?.trim().toLowerCase() || 'application/json';
}

function unsupported(mediaType: string, accepted: Iterable<string>): StatusError {
  const message = `the body's type ${quote(mediaType)} is not supported here; use one of: ${[...accepted].join(', ')}`;
  return new StatusError('UnsupportedMediaType', message);
}

/** Rejects text in a legacy code page, which would otherwise be stored with some letters replaced. */
function textOf(bytes: Buffer): string {
  try {
    return decodeCharacters(bytes, { fatal: true });
  } catch {
    throw badRequest('the body is neither UTF-8 nor UTF-16; save it as UTF-8');
  }
}

function decodeJson(bytes: Buffer, duplicates: DuplicateFields): unknown {
  const text = textOf(bytes);
  const written = checkJsonBounds(text);
  const body = parseJson(text);
  // Both counts come with the checks of the limits, so only a body that has a duplicate is read again.
  if (measure(body).keys < written.keys) findDuplicatesInJson(text, duplicates);
  return body;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The rest of V8's message may quote the text, which may be a secret.
    const [place = ''] = / at position \d+/.exec(String(error)) ?? [];
    throw badRequest(`the body is not valid JSON${place}`);
  }
}
