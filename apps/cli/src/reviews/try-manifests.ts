import { identityOf, isJsonObject, isTried, WHY_IGNORED, WhatIfReview } from '@postern/api';
import type { ManifestOutcome } from '@postern/api';
import { type ApiClient, isApiError } from '../client/api-client.js';
import { CommandError } from '../command-error.js';
import type { Manifest } from '../manifests/parse.js';
import { type ClusterOptions, reviewOn } from './cluster.js';

type Status = NonNullable<WhatIfReview['status']>;
type Manifests = Record<'apply' | 'delete', Manifest[]>;

interface TryOptions extends ClusterOptions {
  /** The one that `-n` names. */
  project?: string;
  serverSide?: Partial<WhatIfReview['spec']['serverSide']>;
  nameRoles?: boolean;
}

/** The outcome of a manifest that is not sent. */
function localOutcome({ body }: Manifest, project: string | undefined): ManifestOutcome | undefined {
  const given = isJsonObject(body.metadata) ? body.metadata.namespace : undefined;
  const identity = { ...identityOf(body), namespace: typeof given === 'string' && given ? given : undefined };
  if (!isTried(body)) return { ...identity, outcome: 'ignored', message: WHY_IGNORED };
  if (!project || !identity.kind.startsWith('Role') || (identity.namespace ?? project) === project)
    return undefined;
  return { ...identity, outcome: 'refused', message: `kubectl refuses another project than -n ${project}` };
}

/** The server knows a manifest only by its place in the request. */
function namingFiles(error: unknown, sent: Manifests): never {
  if (!isApiError(error, 400, 413)) throw error;
  const message = error.message.replace(
    /spec\.(apply|delete)\[(\d+)\]\.?/,
    (path, field: keyof Manifests, index: string) => `${sent[field][Number(index)]?.source ?? path}: `,
  );
  throw new CommandError(message);
}

/** Sends only the kinds that are tried, so that the others use up no limit, and no Secret leaves the machine. */
export async function tryManifests(
  api: ApiClient,
  manifests: Manifests,
  { project, serverSide, on, nameRoles }: TryOptions,
): Promise<Status> {
  const isSent = (manifest: Manifest) => !localOutcome(manifest, project);
  const sent = { apply: manifests.apply.filter(isSent), delete: manifests.delete.filter(isSent) };
  const spec = {
    apply: sent.apply.map(({ body }) => body),
    delete: sent.delete.map(({ body }) => body),
    namespace: api.connection.namespace,
    serverSide,
    nameRoles,
  };
  const { status }: { status: Status } =
    spec.apply.length + spec.delete.length === 0
      ? { status: { objects: [], changes: [] } }
      : await reviewOn(api, WhatIfReview, spec, { on }).catch((error: unknown) => namingFiles(error, sent));

  const answers = status.objects.values();
  const objects = [...manifests.apply, ...manifests.delete].flatMap((manifest) => {
    const object = localOutcome(manifest, project) ?? answers.next().value;
    if (object?.outcome !== 'refused') return object ?? [];
    return { ...object, message: `${object.message ?? ''} (${manifest.source})` };
  });
  return { ...status, objects };
}
