import protobuf from 'protobufjs';
import { isList, own, type JsonObject } from '../json.js';
import { LIMITS } from '../limits.js';
import { timestamp } from '../object.js';
import { quote } from '../quoting.js';
import { badRequest, isStatusError, StatusError } from '../status.js';
import { checkJsonBounds, tooLarge } from './bounds.js';
import { MESSAGES } from './protobuf-messages.js';

const MAGIC = Buffer.from('k8s\0');

const { root } = protobuf.parse(MESSAGES, { keepCase: true });
const Envelope = root.lookupType('Envelope');

interface Envelope {
  typeMeta?: { apiVersion?: string; kind?: string };
  raw?: Uint8Array;
}

/**
 * A message can be two bytes, so a small body could hold a million. A field takes two reads: its tag and its
 * length.
 */
class BoundedReader extends protobuf.Reader {
  private reads = 0;

  override uint32(): number {
    if (++this.reads > 2 * LIMITS.protobufFields)
      throw tooLarge(`the body has more than ${LIMITS.protobufFields} fields`);
    return super.uint32();
  }
}

/** Returns the object in the shape of its JSON form. */
export function decodeProtobuf(bytes: Buffer): unknown {
  if (!bytes.subarray(0, MAGIC.length).equals(MAGIC))
    throw badRequest("the body does not start as Kubernetes' protobuf does");
  try {
    const { typeMeta = {}, raw = new Uint8Array() } = Envelope.toObject(
      Envelope.decode(new BoundedReader(bytes.subarray(MAGIC.length))),
    ) as Envelope;
    const { apiVersion = '', kind = '' } = typeMeta;
    const type = messageOf(apiVersion, kind);
    return {
      apiVersion,
      kind,
      ...fieldsOf(type, type.toObject(type.decode(new BoundedReader(raw)), { longs: Number, bytes: String })),
    };
  } catch (error) {
    throw isStatusError(error) ? error : badRequest('the body is not valid protobuf');
  }
}

function messageOf(apiVersion: string, kind: string): protobuf.Type {
  const type = own(root.nested, kind);
  // OpenShift's kinds of the same names number their fields differently. DeleteOptions is the same in every group.
  const isKubernetes = kind === 'DeleteOptions' || !apiVersion.includes('.openshift.io/');
  if (type instanceof protobuf.Type && isKubernetes) return type;
  throw new StatusError(
    'UnsupportedMediaType',
    `${quote(kind)} of ${quote(apiVersion)} cannot be sent as protobuf; send it as JSON`,
  );
}

/** Go sends unset strings and times as empty values, which are left out here. */
function fieldsOf(type: protobuf.Type, message: JsonObject): JsonObject {
  const fields: JsonObject = {};
  for (const field of type.fieldsArray) {
    const given = message[field.name];
    const value = given === undefined ? undefined : valueOf(field.resolve().resolvedType, given);
    if (value !== undefined && value !== '') fields[field.name] = value;
  }
  return fields;
}

function valueOf(type: protobuf.Field['resolvedType'], value: unknown): unknown {
  if (!(type instanceof protobuf.Type)) return value;
  if (isList(value)) {
    if (!type.name.endsWith('Entry')) return value.map((item) => valueOf(type, item));
    const entries = value.map((entry) => fieldsOf(type, entry as JsonObject));
    return Object.fromEntries(entries.map(({ key = '', value: item = '' }) => [key, item]));
  }
  const fields = fieldsOf(type, value as JsonObject);
  if (type.name === 'Time') return fields.seconds ? timestamp(Number(fields.seconds) * 1000) : undefined;
  if (type.name === 'FieldsV1') return typeof fields.json === 'string' ? parseFields(fields.json) : undefined;
  return type.name === 'Texts' ? (fields.items ?? []) : fields;
}

function parseFields(json: string): unknown {
  checkJsonBounds(json);
  return JSON.parse(json);
}
