import { badRequest, errorIf, invalid, invalidValue, isJsonObject, notSupported } from '@postern/api';
import { PROPAGATION_POLICIES, type DeleteOptions } from '@postern/contracts';
import { z } from 'zod';
import type { Content } from '../../request/api-request.js';
import { pagingOf } from './paging-options.js';
import { flagOf } from './url.js';

const DELETE_OPTIONS = { group: 'meta.k8s.io', kind: 'DeleteOptions' };

const bodySchema = z.object({
  kind: z.enum([DELETE_OPTIONS.kind, '']).nullish(),
  dryRun: z.union([z.array(z.string()), z.string()], 'must be a list of strings').nullish(),
  // Nothing that Postern stores has a grace period, and the same is true of these kinds in Kubernetes.
  gracePeriodSeconds: z.number().refine(Number.isInteger, 'must be an integer').nullish(),
  orphanDependents: z.boolean().nullish(),
  propagationPolicy: z.string().nullish(),
  preconditions: z.object({ uid: z.string().nullish(), resourceVersion: z.string().nullish() }).nullish(),
});

type Options = z.infer<typeof bodySchema>;

/**
 * Kubernetes ignores the query if there is a body. Here the body only takes precedence,
 * because a dry run or an Orphan policy that is ignored loses data.
 */
export function deleteOptionsOf(
  verb: 'delete' | 'deletecollection',
  body: unknown,
  query: URLSearchParams,
): Content {
  const [inBody, inQuery] = [optionsInBody(body), optionsInQuery(verb, query)];
  const dryRun = [inBody.dryRun ?? [], inQuery.dryRun ?? []].flat();
  const hasPolicy = (inBody.propagationPolicy ?? inBody.orphanDependents ?? undefined) !== undefined;
  const { propagationPolicy: named = null, orphanDependents = null } = hasPolicy ? inBody : inQuery;
  const policy = PROPAGATION_POLICIES.find((each) => each === named);
  const errors = [
    ...errorIf(
      named !== null && orphanDependents !== null,
      invalidValue('propagationPolicy', named, 'orphanDependents and propagationPolicy cannot be both set'),
    ),
    ...errorIf(named !== null && !policy, notSupported('propagationPolicy', named, PROPAGATION_POLICIES)),
    ...errorIf(
      dryRun.some((value) => value !== 'All'),
      notSupported('dryRun', dryRun, ['All']),
    ),
  ];
  if (errors.length > 0) throw invalid(DELETE_OPTIONS, '', errors);

  const precondition = (field: 'uid' | 'resourceVersion') =>
    inBody.preconditions?.[field] ?? inQuery.preconditions?.[field] ?? undefined;
  return {
    dryRun: dryRun.length > 0,
    preconditions: { uid: precondition('uid'), resourceVersion: precondition('resourceVersion') },
    deleteOptions: {
      propagationPolicy: orphanDependents === null ? policy : orphanDependents ? 'Orphan' : 'Background',
      ...(verb === 'deletecollection' && extentOf(query)),
    },
  };
}

function optionsInBody(body: unknown): Options {
  if (!isJsonObject(body)) throw badRequest('the body of a delete must be DeleteOptions');
  const { data, error } = bodySchema.safeParse(body);
  if (data) return data;
  const [issue] = error.issues;
  throw badRequest(`the body of a delete must be DeleteOptions: ${issue?.path.join('.')}: ${issue?.message}`);
}

function optionsInQuery(verb: 'delete' | 'deletecollection', query: URLSearchParams): Options {
  if (!/^[+-]?\d+$/.test(query.get('gracePeriodSeconds') ?? '0'))
    throw badRequest('gracePeriodSeconds must be an integer');
  return {
    dryRun: query.getAll('dryRun'),
    orphanDependents: query.has('orphanDependents') ? flagOf(query, 'orphanDependents') : null,
    propagationPolicy: query.get('propagationPolicy'),
    preconditions: {
      uid: query.get('uid'),
      resourceVersion: verb === 'delete' ? query.get('resourceVersion') : null,
    },
  };
}

/** Ignoring any of these would delete more than was asked for. */
function extentOf(query: URLSearchParams): Pick<DeleteOptions, 'limit' | 'position'> {
  const { limit, continue: token, exactVersion, minimumVersion } = pagingOf(query);
  if (token) throw badRequest('a deletion cannot be continued; repeat the request without continue');
  const isExact = !query.get('resourceVersionMatch');
  return { limit, position: exactVersion ?? ((isExact && minimumVersion) || undefined) };
}
