import { AGGREGATED_DISCOVERY, badRequest, findKind, StatusError } from '@postern/api';
import type { Conversion, Target } from '../../request/api-request.js';
import type { Format } from '../http/replies.js';
import { rangesOf, type MediaRange } from './media-ranges.js';

const FORMATS = new Map<string, Format>([
  ['application/json', 'json'],
  ['application/*', 'json'],
  ['*/*', 'json'],
  ['application/yaml', 'yaml'],
]);
const PROTOBUF = 'application/vnd.kubernetes.protobuf';
const META_GROUP = 'meta.k8s.io';
const META_VERSIONS = ['v1', 'v1beta1'] as const;
const INCLUDABLE = ['None', 'Metadata', 'Object'] as const;

interface Negotiated {
  format: Format;
  conversion?: Conversion;
}

const PLAIN_JSON = { format: 'json' } as const;

/** Most requests are of this sort, and need no parsing. */
const isPlainJson = (accept: string) => !accept || accept === 'application/json' || accept === '*/*';

const notAcceptable = (why: string) => new StatusError('NotAcceptable', why);

/** A Kubernetes client that asks for protobuf decodes whichever type it gets. */
const asksForPlainProtobuf = (ranges: MediaRange[]) =>
  ranges.some(({ type, parameters }) => type === PROTOBUF && !parameters.has('as'));

/** The first representation in an Accept header that a request about a resource can be answered in. */
export function negotiate(target: Target, query: URLSearchParams, accept = ''): Negotiated {
  if (isPlainJson(accept)) return PLAIN_JSON;
  const ranges = rangesOf(accept);
  for (const range of ranges) {
    const format = FORMATS.get(range.type);
    if (!format || (format === 'yaml' && target.verb === 'watch')) continue;
    if (!range.parameters.has('as')) return { format };
    const conversion = conversionOf(range, target, query);
    if (conversion) return { format, conversion };
  }
  const isRead = ['get', 'list', 'watch'].includes(target.verb);
  if (!isRead && asksForPlainProtobuf(ranges)) return PLAIN_JSON;
  throw notAcceptable(
    'responses are available as application/json and, except for a watch, as application/yaml: ' +
      `plain, or as a Table, PartialObjectMetadata or PartialObjectMetadataList of ${META_GROUP}/v1`,
  );
}

function conversionOf(
  { parameters }: MediaRange,
  target: Target,
  query: URLSearchParams,
): Conversion | undefined {
  const version = META_VERSIONS.find((known) => known === parameters.get('v'));
  if (!version || (parameters.get('g') ?? META_GROUP) !== META_GROUP) return undefined;
  const kind = parameters.get('as');
  if (kind === 'Table')
    return hasTable(target) ? { kind, version, includeObject: includeObjectOf(query) } : undefined;
  if (kind !== 'PartialObjectMetadata' && kind !== 'PartialObjectMetadataList') return undefined;
  requireSameShape(kind, target);
  return { kind: 'PartialObjectMetadata', version };
}

/** What is posted but not stored, such as a review, has no columns. */
function hasTable({ verb, group, version, resource, subresource }: Target): boolean {
  return verb !== 'create' || findKind(group, version, resource, subresource)?.storage.type !== 'computed';
}

/** This does not fall back on a later entry of the header, which would send whole objects in place of metadata. */
function requireSameShape(requested: string, { verb }: Target): void {
  if (verb === 'watch' || verb === 'delete') return;
  const fitting = `PartialObjectMetadata${verb === 'list' || verb === 'deletecollection' ? 'List' : ''}`;
  if (requested !== fitting)
    throw notAcceptable(`this response is available as ${fitting}, not as ${requested}`);
}

function includeObjectOf(query: URLSearchParams) {
  const requested = query.get('includeObject') || 'Metadata';
  const known = INCLUDABLE.find((value) => value === requested);
  if (!known) throw badRequest(`includeObject must be one of ${INCLUDABLE.join(', ')}`);
  return known;
}

/** For a discovery document. If it has an aggregated form, that wins wherever the header names it. */
export function negotiateDiscovery(
  accept: string,
  hasAggregated: boolean,
): { format: Format; isAggregated?: true } {
  if (isPlainJson(accept)) return PLAIN_JSON;
  const ranges = rangesOf(accept);
  const served = ranges.filter(({ type }) => FORMATS.has(type));
  const aggregated = hasAggregated ? served.find(isAggregatedDiscovery) : undefined;
  const format = FORMATS.get(
    (aggregated ?? served.find(({ parameters }) => !parameters.has('as')))?.type ?? '',
  );
  if (format) return { format, isAggregated: aggregated && true };
  if (asksForPlainProtobuf(ranges)) return PLAIN_JSON;
  throw notAcceptable('discovery is available as application/json and application/yaml');
}

function isAggregatedDiscovery({ parameters }: MediaRange): boolean {
  const { group, version, kind } = AGGREGATED_DISCOVERY;
  return parameters.get('g') === group && parameters.get('v') === version && parameters.get('as') === kind;
}

/** An error has no other form than a Status, and is sent even if nothing is acceptable. */
export function errorFormatOf(accept = ''): Format {
  const preferred = rangesOf(accept).find(({ type }) => FORMATS.has(type));
  return FORMATS.get(preferred?.type ?? '') ?? 'json';
}

export function acceptsGzip(acceptEncoding: string | undefined): boolean {
  return (
    !!acceptEncoding && rangesOf(acceptEncoding).some(({ type, quality }) => type === 'gzip' && quality > 0)
  );
}
