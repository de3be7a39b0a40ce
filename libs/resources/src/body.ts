import {
  badRequest,
  describeDuplicate,
  isJsonObject,
  parseObject,
  type ApiObject,
  type Kind,
} from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';

export function metadataOf(body: unknown): Record<string, unknown> {
  return isJsonObject(body) && isJsonObject(body.metadata) ? body.metadata : {};
}

/** A body of the wrong shape is left as it is, for the parser to refuse. */
export function withMetadata(body: unknown, fields: object): unknown {
  if (!isJsonObject(body) || !isJsonObject(body.metadata ?? {})) return body;
  return { ...body, metadata: { ...metadataOf(body), ...fields } };
}

type SentBody = Pick<
  ResourceCommand,
  'body' | 'namespace' | 'fieldValidation' | 'duplicateFields' | 'patchType'
>;

/** Parses a command's body into the project that its URL names, which is the one that was authorized. */
export function parseBody<T extends ApiObject>(
  kind: Kind<T>,
  { body, namespace, fieldValidation, duplicateFields, patchType }: SentBody,
  previous?: T,
): { object: T; warnings: string[] } {
  const sent = metadataOf(body).namespace;
  if (kind.namespaced && sent && sent !== namespace) {
    throw badRequest('the namespace of the provided object does not match the namespace sent on the request');
  }
  const parsed = parseObject(kind, kind.namespaced ? withMetadata(body, { namespace }) : body, {
    fieldValidation,
    isPatched: patchType !== undefined,
    previous,
  });
  if (duplicateFields) parsed.warnings.unshift(...duplicateFields.map(describeDuplicate));
  return parsed;
}
