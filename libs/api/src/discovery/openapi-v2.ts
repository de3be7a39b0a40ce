import protobuf from 'protobufjs';
import type { Kind } from '../kind.js';
import { Namespace } from '../kinds/core/namespace.js';
import { KINDS } from '../kinds/registry.js';
import type { JsonSchema } from '../schema/json-schema.js';
import { definitionName, definitionOf, INFO, operationHead, pathsOf, type Operation } from './openapi.js';

/** The part of the protobuf form of OpenAPI v2 that kubectl reads, with gnostic's field numbers. */
const MESSAGES = `
syntax = "proto3";
message Document { string swagger = 1; Info info = 2; Paths paths = 8; NamedSchemas definitions = 9; }
message Info { string title = 1; string version = 2; }
message Extension { message Any { string yaml = 2; } string name = 1; Any value = 2; }

message Paths { message Named { string name = 1; PathItem value = 2; } repeated Named path = 2; }
message PathItem { Operation get = 2; Operation put = 3; Operation post = 4; Operation delete = 5; Operation patch = 8; }
message Operation { string description = 3; repeated ParametersItem parameters = 8; repeated Extension extensions = 13; }
message ParametersItem {
  message Query { string in = 2; string name = 4; string type = 6; }
  message NonBody { Query query = 3; }
  message Parameter { NonBody nonBody = 2; }
  Parameter parameter = 1;
}

message NamedSchemas { message Named { string name = 1; Schema value = 2; } repeated Named entries = 1; }
message Schema {
  message One { Schema schema = 1; }
  message Type { repeated string value = 1; }
  string format = 2; string description = 4; repeated string required = 19; One additionalProperties = 21;
  Type type = 22; One items = 23; NamedSchemas properties = 25; repeated Extension extensions = 31;
}
`;

type Document = ReturnType<typeof describe>;

/** Older clients, and every client that reads a `kind: List` file, check objects against this. They ask for protobuf. */
export function openApiV2(): { json: object; protobuf: Buffer } {
  const { paths, definitions } = describe(KINDS);
  // Terraform's kubernetes_manifest looks this one up by name.
  const objectMeta = definitionOf(Namespace).properties?.metadata ?? {};
  return inBothForms({
    swagger: '2.0',
    info: INFO,
    paths,
    definitions: { ...definitions, 'io.k8s.apimachinery.pkg.apis.meta.v1.ObjectMeta': objectMeta },
  });
}

/** Only the paths and definitions of these kinds. Appended to another document, the protobuf form merges with it. */
export function openApiV2Part(kinds: readonly Kind[]) {
  return inBothForms(describe(kinds));
}

function inBothForms<T extends Document>(json: T) {
  const type = protobuf.parse(MESSAGES, { keepCase: true }).root.lookupType('Document');
  return { json, protobuf: Buffer.from(type.encode(toMessage(json)).finish()) };
}

function describe(kinds: readonly Kind[]) {
  // Absent kinds get no definition, so clients skip validation and show the server's clear error.
  const defined = kinds.filter(({ storage }) => storage.type !== 'absent');
  return {
    paths: pathsOf(kinds, describeOperation),
    definitions: Object.fromEntries(defined.map((kind) => [definitionName(kind), definitionOf(kind)])),
  };
}

function describeOperation(operation: Operation, pathParameters: string[]) {
  return {
    ...operationHead(operation),
    parameters: [
      ...pathParameters.map((name) => ({ name, in: 'path', required: true, type: 'string' })),
      ...operation.query.map((name) => ({ name, in: 'query', type: 'string' })),
    ],
  };
}

function toMessage({ paths, definitions, ...head }: Document): object {
  const path = Object.entries(paths).map(([name, operations]) => ({
    name,
    value: Object.fromEntries(
      Object.entries(operations).map(([method, operation]) => [method, operationMessage(operation)]),
    ),
  }));
  return { ...head, paths: { path }, definitions: namedSchemas(definitions) };
}

function operationMessage(operation: ReturnType<typeof describeOperation>): object {
  return {
    description: operation.description,
    parameters: operation.parameters
      .filter((parameter) => parameter.in === 'query')
      .map((query) => ({ parameter: { nonBody: { query } } })),
    extensions: extensionsOf(operation),
  };
}

function namedSchemas(schemas: Record<string, JsonSchema>): object {
  return {
    entries: Object.entries(schemas).map(([name, schema]) => ({ name, value: schemaMessage(schema) })),
  };
}

function schemaMessage(schema: JsonSchema): object {
  const { type, format, description, required, properties, additionalProperties, items } = schema;
  return {
    format,
    description,
    required,
    type: type && { value: [type] },
    properties: properties && namedSchemas(properties),
    additionalProperties: additionalProperties && { schema: schemaMessage(additionalProperties) },
    items: items && { schema: schemaMessage(items) },
    extensions: extensionsOf(schema),
  };
}

/** Extension values are encoded as YAML, of which JSON is a subset. */
function extensionsOf(described: object): object[] {
  return Object.entries(described)
    .filter(([name, value]) => name.startsWith('x-') && value !== undefined)
    .map(([name, value]) => ({ name, value: { yaml: JSON.stringify(value) } }));
}
