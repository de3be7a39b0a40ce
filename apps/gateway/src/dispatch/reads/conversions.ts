import { bookmarkTable, toTable, withoutSealedAnnotations, type ApiObject, type Kind } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import { JsonText } from '@postern/runtime';
import type { Conversion } from '../../request/api-request.js';

/** Shows objects as a Table or as their metadata. It takes them in the form that their kind is served in. */
interface Converter {
  /** Without entries. The last field is the list that takes them. */
  emptyList(metadata: object): object;
  entry(object: ApiObject): unknown;
  single(object: ApiObject): object;
  bookmark(object: ApiObject): object;
}

export function converterOf(kind: Kind, conversion: Conversion): Converter {
  return conversion.kind === 'Table' ? tableConverter(kind, conversion) : metadataConverter(conversion);
}

function tableConverter(kind: Kind, conversion: Conversion & { kind: 'Table' }): Converter {
  const optionsWith = (metadata: object) => ({ ...conversion, now: Date.now(), metadata });
  const optionsFor = ({ metadata: { resourceVersion } }: ApiObject) => optionsWith({ resourceVersion });
  return {
    emptyList: (metadata) => toTable(kind, [], optionsWith(metadata)),
    entry: (object) => toTable(kind, [object], optionsWith({})).rows[0],
    single: (object) => toTable(kind, [object], optionsFor(object)),
    bookmark: (object) => bookmarkTable(kind, object, optionsFor(object)),
  };
}

function metadataConverter({ version }: Conversion): Converter {
  const apiVersion = `meta.k8s.io/${version}`;
  // The results of OpenShift's reviews have no metadata.
  const partial = ({ metadata }: Partial<ApiObject>) => ({
    kind: 'PartialObjectMetadata',
    apiVersion,
    metadata: metadata ?? {},
  });
  return {
    emptyList: (metadata) => ({ kind: 'PartialObjectMetadataList', apiVersion, metadata, items: [] }),
    entry: partial,
    single: partial,
    bookmark: partial,
  };
}

/** Metadata and a Table's cells come from the stored form, so secret fields are not even fetched for them. */
const needsSecrets = (conversion: Conversion | undefined) =>
  !conversion || (conversion.kind === 'Table' && conversion.includeObject === 'Object');

/** Whether a read must ask the kind's owner for secret fields. */
export const showsSecrets = ({ storage }: Kind, conversion: Conversion | undefined) =>
  needsSecrets(conversion) && !(storage.type === 'log' && storage.isWriteOnly);

/** Converts what an owner or a review has answered. A Status stays as it is. */
export function convertReply(kind: Kind, conversion: Conversion, reply: ResourceReply): ResourceReply {
  const body = JsonText.parsed(reply.body) as ApiObject & { items?: ApiObject[] };
  if (body.kind === 'Status') return reply;
  const converter = converterOf(kind, conversion);
  const shown = (object: ApiObject) =>
    needsSecrets(conversion) ? object : withoutSealedAnnotations(kind, object);
  if (body.kind !== `${kind.kind}List`) return { ...reply, body: converter.single(shown(body)) };
  const entries = (body.items ?? []).map((item) => converter.entry(shown(item)));
  const field = conversion.kind === 'Table' ? 'rows' : 'items';
  return { ...reply, body: { ...converter.emptyList(body.metadata), [field]: entries } };
}
