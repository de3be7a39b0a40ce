/** A cluster's discovery documents and its index of OpenAPI v3, with Postern's groups added. */
import { aggregatedDiscoveryDocuments, discoveryDocuments } from '@postern/api';
import { openApiV3Documents } from '@postern/api';
import { POSTERN_GROUPS, POSTERN_KINDS } from '@postern/clusters';
import { z } from 'zod';
import { negotiateDiscovery } from '../../rest/accept.js';
import {
  AGGREGATED_TYPE,
  asJson,
  documentAt,
  once,
  serialized,
  type Document,
} from '../../rest/documents.js';
import { parsedJson } from './cluster-answers.js';

const JSON_TYPE = 'application/json';

/** Without categories: `oc get all` is about the cluster, and must not need a right in Postern. */
export const KINDS = POSTERN_KINDS.map((kind) =>
  kind.categories ? { ...kind, categories: undefined } : kind,
);

/** Whether a path is at or below `/apis/<group>` or `/openapi/v3/apis/<group>` of one of Postern's groups. */
export function isPosternPath(path: string): boolean {
  return POSTERN_GROUPS.includes(/^\/(?:openapi\/v3\/)?apis\/([^/]+)/.exec(path)?.[1] ?? '');
}

const groupDocuments = once(() => serialized(discoveryDocuments(KINDS)));

/** The document at one of those paths. */
export function posternDocumentAt(path: string, accept = ''): Document | undefined {
  if (path.startsWith('/openapi/')) return documentAt(path);
  const document = groupDocuments().get(path);
  return negotiateDiscovery(accept, false).format === 'yaml' ? document?.asYaml() : document;
}

const GroupList = z.looseObject({ groups: z.array(z.looseObject({ name: z.string() })) });
const AggregatedList = z.looseObject({
  items: z.array(z.looseObject({ metadata: z.looseObject({ name: z.string() }) })),
});
const V3Index = z.looseObject({ paths: z.record(z.string(), z.unknown()) });

const postern = once(() => ({
  groups: GroupList.parse(discoveryDocuments(KINDS).get('/apis')).groups,
  items: AggregatedList.parse(aggregatedDiscoveryDocuments(KINDS).get('/apis')).items,
  v3: V3Index.parse(openApiV3Documents(KINDS).get('/openapi/v3')).paths,
}));

const isClusters = (group: string) => !POSTERN_GROUPS.includes(group);

/** Postern's groups come last, so that a bare name such as `rolebindings` means the cluster's. */
function mergeGroups(body: Buffer): Document {
  const list = GroupList.parse(parsedJson(body));
  return asJson({
    ...list,
    groups: [...list.groups.filter(({ name }) => isClusters(name)), ...postern().groups],
  });
}

function mergeAggregated(body: Buffer): Document {
  const list = AggregatedList.parse(parsedJson(body));
  const items = [...list.items.filter(({ metadata }) => isClusters(metadata.name)), ...postern().items];
  return asJson({ ...list, items }, AGGREGATED_TYPE);
}

function mergeV3Index(body: Buffer): Document {
  const index = V3Index.parse(parsedJson(body));
  const kept = Object.entries(index.paths).filter(([path]) => !isPosternPath(`/${path}`));
  return asJson({ ...index, paths: { ...Object.fromEntries(kept), ...postern().v3 } });
}

export interface MergedForm {
  /** What to ask the cluster for. */
  accept: string;
  /** Throws if the body is not such a document. */
  merge: (body: Buffer) => Document;
  isYaml?: boolean;
}

export const MERGED_PATHS: readonly string[] = ['/apis', '/openapi/v3'];

/** For one of those paths. */
export function mergedFormOf(path: string, accept = ''): MergedForm {
  if (path === '/openapi/v3') return { accept: JSON_TYPE, merge: mergeV3Index };
  const { format, isAggregated } = negotiateDiscovery(accept, true);
  const isYaml = format === 'yaml';
  return isAggregated
    ? { accept: AGGREGATED_TYPE, merge: mergeAggregated, isYaml }
    : { accept: JSON_TYPE, merge: mergeGroups, isYaml };
}
