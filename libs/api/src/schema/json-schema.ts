import { z } from 'zod';
import type { Kind } from '../kind.js';

/** The part of OpenAPI's schema language that the kinds use. */
export interface JsonSchema {
  type?: string;
  format?: string;
  description?: string;
  enum?: unknown[];
  pattern?: string;
  minimum?: number;
  maximum?: number;
  maxLength?: number;
  maxItems?: number;
  /** An empty value differs from an absent one. */
  nullable?: boolean;
  required?: string[];
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema;
  items?: JsonSchema;
  'x-kubernetes-patch-strategy'?: 'merge';
  'x-kubernetes-patch-merge-key'?: string;
  'x-kubernetes-list-type'?: 'atomic' | 'set' | 'map';
  'x-kubernetes-list-map-keys'?: string[];
  'x-kubernetes-map-type'?: 'atomic';
  'x-kubernetes-group-version-kind'?: { group: string; version: string; kind: string }[];
}

const derived = new WeakMap<Kind, JsonSchema>();

/** What a client may send as this kind. */
export function jsonSchemaOf(kind: Kind): JsonSchema {
  let schema = derived.get(kind);
  if (!schema) {
    schema = z.toJSONSchema(kind.schema, {
      io: 'input',
      target: 'openapi-3.0',
      unrepresentable: 'any',
    }) as JsonSchema;
    derived.set(kind, schema);
  }
  return schema;
}
