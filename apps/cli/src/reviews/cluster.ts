/** Questions about one cluster. */
import { type ApiObject, clusterPath, dnsLabel, type Kind, typeMetaOf } from '@postern/api';
import { type ApiClient, isApiError } from '../client/api-client.js';
import { warnOfUnknownProject } from '../client/unknown-names.js';
import { CommandError } from '../command-error.js';
import { note } from '../terminal/print.js';

export interface ClusterOptions {
  on?: string | undefined;
}

type Answered<T extends { status?: object }> = Omit<T, 'status'> & { status: NonNullable<T['status']> };

/** Where a question names its project: in an action, or as a rules review does. */
interface Question {
  resourceAttributes?: { namespace?: string | undefined };
  namespace?: string;
}

async function check(
  api: ApiClient,
  question: Question,
  { on, quiet }: ClusterOptions & { quiet?: boolean },
) {
  const { connection } = api;
  const problem = on === undefined ? undefined : dnsLabel(on);
  if (problem) throw new CommandError(`--on takes the name of one cluster: ${problem}`);
  if (on === undefined && connection.cluster && !quiet)
    note(`This is about Postern's own API. For the context's cluster, add --on ${connection.cluster}.`);
  const { namespace } = question.resourceAttributes ?? question;
  // A cluster has namespaces that are no projects.
  if (namespace && !quiet) await warnOfUnknownProject(api, namespace, { onlyIfSimilar: on !== undefined });
}

/** Posts one of Postern's own reviews. */
export async function reviewOn<
  T extends ApiObject & { spec: { cluster?: string | undefined }; status?: object },
>(api: ApiClient, kind: Kind<T>, spec: object, options: ClusterOptions): Promise<Answered<T>> {
  await check(api, spec, options);
  const review = await api.review(kind, { ...spec, cluster: options.on });
  // An older server drops the field, and answers another question.
  if (review.spec.cluster !== options.on)
    throw new CommandError('this server does not know clusters, so it cannot answer with --on');
  return review;
}

/** Posts a self review. For a cluster, the cluster itself answers, so the rules that only it knows apply too. */
export async function selfReviewOn<T extends ApiObject & { status?: object }>(
  api: ApiClient,
  kind: Kind<T>,
  spec: object,
  options: ClusterOptions,
): Promise<Answered<T>> {
  await check(api, spec, options);
  const { on } = options;
  if (on === undefined) return api.review(kind, spec);
  try {
    return (await api.send('POST', clusterPath(on) + api.pathOf(kind), {
      ...typeMetaOf(kind),
      spec,
    })) as Answered<T>;
  } catch (error) {
    if (!isApiError(error, 404)) throw error;
    throw new CommandError(
      `there is no connected cluster "${on}". If it uses the webhooks, ask with: postern why --on ${on}`,
    );
  }
}
