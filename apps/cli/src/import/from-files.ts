import { ANNOTATIONS, apiVersionOf, identityOf, isJsonObject, isMeantAs, isTried } from '@postern/api';
import { type Kind, KINDS, RBAC_GROUP, Secret, SECRET_TYPES } from '@postern/api';
import { readManifests } from '../manifests/read.js';
import { storedKindFor } from './convert.js';
import type { Findings } from './findings.js';
import { IMPORTED_KINDS, keyFor } from './objects.js';
import { Source } from './source.js';

type Body = Record<string, unknown>;

const READABLE = KINDS.filter((kind) => IMPORTED_KINDS.includes(storedKindFor(kind)));
const PEOPLE_AND_ACCOUNTS = /^(ServiceAccount|User|Identit(y|ie))s?$/i;

/** Also knows the removed versions of RBAC, and OpenShift 3's kinds, which had no group. Their fields are the same. */
function readableKindOf(body: Body): Kind | undefined {
  const { apiVersion, kind } = identityOf(body);
  const current = apiVersion === `${RBAC_GROUP}/v1beta1` ? `${RBAC_GROUP}/v1` : apiVersion;
  const named = READABLE.filter((each) => each.kind === kind);
  return (
    named.find((each) => apiVersionOf(each) === current) ??
    named.find(({ group }) => apiVersion === 'v1' && group.endsWith('.openshift.io'))
  );
}

/** True also for a misspelling of one of the kinds, which must not pass as some other kind. */
const isMeantForImport = (body: Body) => isTried(body) || isMeantAs(PEOPLE_AND_ACCOUNTS, body);

function isGeneratedSecret({ kind, type, metadata }: Body): boolean {
  const annotations =
    isJsonObject(metadata) && isJsonObject(metadata.annotations) ? metadata.annotations : {};
  const marks = [ANNOTATIONS.tokenSecretName, ANNOTATIONS.pullSecretAccount];
  return (
    kind === Secret.kind &&
    (type === SECRET_TYPES.serviceAccountToken || marks.some((key) => key in annotations))
  );
}

function reportOtherKind(body: Body, place: string, findings: Findings): void {
  const { apiVersion, kind, name } = identityOf(body);
  const namespace = isJsonObject(body.metadata) ? body.metadata.namespace : undefined;
  const key = keyFor({ kind }, name, typeof namespace === 'string' ? namespace : undefined);
  const served = KINDS.find((each) => each.kind === kind && apiVersionOf(each) === apiVersion);

  if (isMeantForImport(body)) findings.add('refused', key, `"${apiVersion}" has no kind ${kind} (${place})`);
  else if (isGeneratedSecret(body))
    findings.add('omitted', key, 'its token works only in the source, and Postern generates its own');
  else if (served && served.storage.type !== 'absent')
    findings.add('skipped', key, 'import does not take this kind: apply it with kubectl if you need it');
  else if (kind === 'Template')
    findings.add(
      'skipped',
      key,
      'it may hold roles and bindings: expand it with oc process, and import the result',
    );
  else if (kind === 'RoleBindingRestriction')
    findings.add('skipped', key, 'Postern does not restrict whom a binding may name');
  else findings.add('omitted', key, 'Postern does not store this kind');
}

export async function readFiles(
  paths: readonly string[],
  { recursive, defaultProject }: { recursive?: boolean; defaultProject: string },
  findings: Findings,
): Promise<Source> {
  const source = new Source(findings);
  const isWanted = (type: Body) => isMeantForImport(type) || type.kind === Secret.kind;
  for (const { body, source: place } of await readManifests(paths, { recursive, isWanted })) {
    const kind = readableKindOf(body);
    if (kind) source.add(kind, body, defaultProject, place);
    else reportOtherKind(body, place, findings);
  }
  return source;
}
