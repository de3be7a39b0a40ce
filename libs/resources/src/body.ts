import { badRequest, isJsonObject, parseObject, type ApiObject, type Kind } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';

export function metadataOf(body: unknown): Record<string, unknown> {
  return isJsonObject(body) && isJsonObject(body.metadata) ? body.metadata : {};
}

/** A body of the wrong shape is left as it is, for the parser to refuse. */
export function withMetadata(body: unknown, fields: object): unknown {
  if (!isJsonObject(body) || !isJsonObject(body.metadata ?? {})) return body;
  return { ...body, metadata: { ...metadataOf(body), ...fields } };
}

/** Parses a command's body into the project that its URL names, which is the one that was authorized. */
export function parseBody<T extends ApiObject>(
  kind: Kind<T>,
  { body, namespace, fieldValidation }: Pick<ResourceCommand, 'body' | 'namespace' | 'fieldValidation'>,
  previous?: T,
): { object: T; warnings: string[] } {
  if (!kind.namespaced) return parseObject(kind, body, { fieldValidation, previous });
  const sent = metadataOf(body).namespace;
  if (sent && sent !== namespace) {
    throw badRequest('the namespace of the provided object does not match the namespace sent on the request');
  }
  return parseObject(kind, withMetadata(body, { namespace }), { fieldValidation, previous });
}
